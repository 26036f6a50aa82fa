# Two watchers, of which one acts. Put your own address and topics in. See docs/guides/watch.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: ringroad-watcher
data:
  topics.yaml: |
    topics:
      - name: orders
        scale: {min: 6, max: 48, records-per-second: 2000}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ringroad-watcher
spec:
  replicas: 2
  selector:
    matchLabels:
      app: ringroad-watcher
  template:
    metadata:
      labels:
        app: ringroad-watcher
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: watcher
          image: ringroad:0.3.0
          # Add --execute once its log shows decisions that you would have made.
          args: [topics, watch, --bootstrap-server, "kafka:9092", --file, /etc/ringroad/topics.yaml, --host, 0.0.0.0]
          env:
            - {name: JAVA_OPTS, value: -Xmx256m}
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 640Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: topics, mountPath: /etc/ringroad}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: topics
          configMap: {name: ringroad-watcher}
        - name: tmp
          emptyDir: {}
