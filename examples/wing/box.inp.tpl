** The wing box: x runs along the chord, y along the span, and z up. Lengths are in mm and forces in N.
*NODE, NSET=NALL
1, 0, 0, 0
2, {{width:ES15.8}}, 0, 0
3, {{width:ES15.8}}, 0, {{height:ES15.8}}
4, 0, 0, {{height:ES15.8}}
5, 0, {{station[1]:ES15.8}}, 0
6, {{width:ES15.8}}, {{station[1]:ES15.8}}, 0
7, {{width:ES15.8}}, {{station[1]:ES15.8}}, {{height:ES15.8}}
8, 0, {{station[1]:ES15.8}}, {{height:ES15.8}}
9, 0, {{station[2]:ES15.8}}, 0
10, {{width:ES15.8}}, {{station[2]:ES15.8}}, 0
11, {{width:ES15.8}}, {{station[2]:ES15.8}}, {{height:ES15.8}}
12, 0, {{station[2]:ES15.8}}, {{height:ES15.8}}
13, 0, {{station[3]:ES15.8}}, 0
14, {{width:ES15.8}}, {{station[3]:ES15.8}}, 0
15, {{width:ES15.8}}, {{station[3]:ES15.8}}, {{height:ES15.8}}
16, 0, {{station[3]:ES15.8}}, {{height:ES15.8}}
17, 0, {{station[4]:ES15.8}}, 0
18, {{width:ES15.8}}, {{station[4]:ES15.8}}, 0
19, {{width:ES15.8}}, {{station[4]:ES15.8}}, {{height:ES15.8}}
20, 0, {{station[4]:ES15.8}}, {{height:ES15.8}}
21, 0, {{station[5]:ES15.8}}, 0
22, {{width:ES15.8}}, {{station[5]:ES15.8}}, 0
23, {{width:ES15.8}}, {{station[5]:ES15.8}}, {{height:ES15.8}}
24, 0, {{station[5]:ES15.8}}, {{height:ES15.8}}
25, 0, {{station[6]:ES15.8}}, 0
26, {{width:ES15.8}}, {{station[6]:ES15.8}}, 0
27, {{width:ES15.8}}, {{station[6]:ES15.8}}, {{height:ES15.8}}
28, 0, {{station[6]:ES15.8}}, {{height:ES15.8}}
29, 0, {{station[7]:ES15.8}}, 0
30, {{width:ES15.8}}, {{station[7]:ES15.8}}, 0
31, {{width:ES15.8}}, {{station[7]:ES15.8}}, {{height:ES15.8}}
32, 0, {{station[7]:ES15.8}}, {{height:ES15.8}}
33, 0, {{station[8]:ES15.8}}, 0
34, {{width:ES15.8}}, {{station[8]:ES15.8}}, 0
35, {{width:ES15.8}}, {{station[8]:ES15.8}}, {{height:ES15.8}}
36, 0, {{station[8]:ES15.8}}, {{height:ES15.8}}
*ELEMENT, TYPE=S4, ELSET=INNER
1, 1, 2, 6, 5
3, 3, 4, 8, 7
5, 5, 6, 10, 9
7, 7, 8, 12, 11
9, 9, 10, 14, 13
11, 11, 12, 16, 15
13, 13, 14, 18, 17
15, 15, 16, 20, 19
*ELEMENT, TYPE=S4, ELSET=OUTER
17, 17, 18, 22, 21
19, 19, 20, 24, 23
21, 21, 22, 26, 25
23, 23, 24, 28, 27
25, 25, 26, 30, 29
27, 27, 28, 32, 31
29, 29, 30, 34, 33
31, 31, 32, 36, 35
*ELEMENT, TYPE=S4, ELSET=WEBS
2, 2, 3, 7, 6
4, 4, 1, 5, 8
6, 6, 7, 11, 10
8, 8, 5, 9, 12
10, 10, 11, 15, 14
12, 12, 9, 13, 16
14, 14, 15, 19, 18
16, 16, 13, 17, 20
18, 18, 19, 23, 22
20, 20, 17, 21, 24
22, 22, 23, 27, 26
24, 24, 21, 25, 28
26, 26, 27, 31, 30
28, 28, 25, 29, 32
30, 30, 31, 35, 34
32, 32, 29, 33, 36
*ELSET, ELSET=BOX
INNER, OUTER, WEBS
*ELSET, ELSET=ROOT
1
*ELSET, ELSET=MIDDLE
17
*NSET, NSET=FIXED
1, 2, 3, 4
*NSET, NSET=FREE, GENERATE
5, 36
*NSET, NSET=TIP
33
*MATERIAL, NAME=ALUMINIUM
*ELASTIC
73100, 0.33
*SHELL SECTION, ELSET=INNER, MATERIAL=ALUMINIUM
{{inner:ES15.8}}
*SHELL SECTION, ELSET=OUTER, MATERIAL=ALUMINIUM
{{outer:ES15.8}}
*SHELL SECTION, ELSET=WEBS, MATERIAL=ALUMINIUM
2.0
*BOUNDARY
FIXED, 1, 3
*STEP
*STATIC
*CLOAD
FREE, 3, {{force:ES15.8}}
*NODE PRINT, NSET=TIP
U
*EL PRINT, ELSET=ROOT, GLOBAL=YES
S
*EL PRINT, ELSET=MIDDLE, GLOBAL=YES
S
*EL PRINT, ELSET=BOX, TOTALS=ONLY
EVOL
*END STEP
