apiVersion: apps/v1
kind: Deployment
metadata:
  name: stemwise-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: stemwise, app.kubernetes.io/component: worker}
    spec:
      terminationGracePeriodSeconds: 40 # Longer than STEMWISE_DRAIN_SECONDS.
      shareProcessNamespace: true # So that the pod's first process reaps a solver whose owner was killed.
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: stemwise:0.1.0
          args: [worker, --concurrency, "2", --alive-file, /tmp/alive]
          envFrom:
            - configMapRef: {name: stemwise-settings}
          env:
            - name: REDIS_PASSWORD
              valueFrom: {secretKeyRef: {name: stemwise, key: redis-password}}
            - name: STEMWISE_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@stemwise-redis:6379/0
          startupProbe:
            exec:
              command: [test, -e, /tmp/alive]
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            exec:
              command: [sh, -c, "find /tmp/alive -mmin -1 | grep -q ."]
            periodSeconds: 20
            timeoutSeconds: 5
          resources: # A core and STEMWISE_MEMORY_LIMIT_MB for each solving process, and 600 MB for their owners.
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
---
# Needs an adapter that serves these two metrics. Without one, the workers stay at minReplicas.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: stemwise-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: stemwise-worker}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: External
      external:
        metric: {name: stemwise_queue_depth}
        target: {type: AverageValue, averageValue: "4"}
    - type: External # Keeps as many pods as the running jobs fill, once the queue is empty.
      external:
        metric: {name: stemwise_jobs_running}
        target: {type: AverageValue, averageValue: "2"}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 300
