apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: stemwise-redis
spec:
  serviceName: stemwise-redis
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: redis}
  template:
    metadata:
      labels: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: redis}
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.2.11
          command:
            [redis-server, --bind, 0.0.0.0, --port, "6379", --dir, /data, --save, "", --appendonly, "yes",
             --appendfsync, always, --maxmemory, 1gb, --maxmemory-policy, noeviction,
             --requirepass, $(REDISCLI_AUTH)]
          env:
            - name: REDISCLI_AUTH
              valueFrom: {secretKeyRef: {name: stemwise, key: redis-password}}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            exec:
              command: [sh, -c, "redis-cli -p 6379 ping | grep -q PONG"]
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe: # The port is open while a large log is still being loaded.
            tcpSocket: {port: redis}
            periodSeconds: 20
          resources: # Rewriting the log can take twice maxmemory.
            requests: {cpu: 250m, memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 8Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: stemwise-redis
spec:
  selector: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: redis}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: stemwise-redis
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: redis}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: stemwise}
      ports:
        - port: 6379
