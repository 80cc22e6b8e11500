NACA 2412
GDES
TSET {{thickness:F9.6}} 0.02
EXEC

PANE
OPER
VISC {{reynolds:F12.1}}
VPAR
XTR 0.05 0.05

ITER 200
PACC
polar.txt

CL {{cl:F9.6}}

QUIT
