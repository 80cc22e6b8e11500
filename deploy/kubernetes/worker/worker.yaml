apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: worker
spec:
  serviceName: worker
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: parley-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: parley-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true    # so that the processes of ended runs are collected
      securityContext: {runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: worker
          image: parley-worker:0.1.0
          imagePullPolicy: IfNotPresent
          env:
            - {name: PARLEY_CERT, value: /certs/cert.pem}
            - {name: PARLEY_KEY, value: /certs/key.pem}
            - {name: PARLEY_TOKEN_FILE, value: /certs/token}
            - {name: PARLEY_FILE, value: /model/team.yaml}
            - {name: PARLEY_CLIENT_CA, value: /certs/ca.pem}
            - {name: PARLEY_CLIENT_NAME, value: coordinator}
          ports: [{name: grpc, containerPort: 5001}]
          readinessProbe: {exec: {command: [/app/Parley.DisciplineWorker, --health]}, timeoutSeconds: 10}
          livenessProbe: {tcpSocket: {port: grpc}, initialDelaySeconds: 30}
          resources: {requests: {cpu: 250m, memory: 256Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: state, mountPath: /state}
            - {name: tmp, mountPath: /tmp}
            - {name: model, mountPath: /model, readOnly: true}
      volumes:
        - {name: certs, secret: {secretName: worker-certs, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
        - {name: model, configMap: {name: model}}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
---
apiVersion: v1
kind: Service
metadata:
  name: worker
spec:
  selector: {app.kubernetes.io/name: parley-worker}
  ports: [{name: grpc, port: 5001, targetPort: grpc}]
