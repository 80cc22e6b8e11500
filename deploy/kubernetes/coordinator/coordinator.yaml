apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
spec:
  serviceName: coordinator
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: parley-coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: parley-coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: coordinator
          image: parley-coordinator:0.1.0
          imagePullPolicy: IfNotPresent
          env:
            - {name: PARLEY_CERT, value: /certs/cert.pem}
            - {name: PARLEY_KEY, value: /certs/key.pem}
            - {name: PARLEY_TOKEN_FILE, value: /certs/token}
            - {name: PARLEY_CA, value: /certs/ca.pem}
          envFrom: [{configMapRef: {name: workers}}]
          ports: [{name: grpc, containerPort: 5000}]
          readinessProbe: {exec: {command: [/app/Parley.Coordinator, --health]}, timeoutSeconds: 10}
          livenessProbe: {tcpSocket: {port: grpc}, initialDelaySeconds: 30}
          resources: {requests: {cpu: 250m, memory: 256Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: certs, secret: {secretName: coordinator-certs, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app.kubernetes.io/name: parley-coordinator}
  ports: [{name: grpc, port: 5000, targetPort: grpc}]
