resources: [kubernetes]
