# The system is the whole problem.
name: no_disciplines
shared: {p: {start: 3}, q: {start: 0}}
maximize: p*q
constraints: [p + 2*q == 4]
