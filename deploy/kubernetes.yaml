# Two routers. Build and push the image, and put your own addresses and topics in the ConfigMap. See docs/guides/deploy.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: orders-router
data:
  router.properties: |
    bootstrap.servers=kafka:9092
    application.id=orders-router
    state.dir=/var/lib/ringroad/state
    router.input.topics=orders
    router.key=value:/customer/id
    router.workers=orders-a,orders-b,orders-c
    router.http.listen=0.0.0.0:8080
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders-router
spec:
  replicas: 2
  selector:
    matchLabels:
      app: orders-router
  template:
    metadata:
      labels:
        app: orders-router
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: router
          image: ringroad:0.3.0
          args: [route, --config, /etc/ringroad/router.properties]
          envFrom:
            # RINGROAD_SASL_JAAS_CONFIG and other secrets.
            - secretRef:
                name: orders-router
                optional: true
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
            requests: {cpu: 500m, memory: 768Mi}
            limits: {memory: 1536Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/ringroad}
            - {name: state, mountPath: /var/lib/ringroad}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: settings
          configMap: {name: orders-router}
        # Held records are in Kafka too, so a new pod restores them.
        - name: state
          emptyDir: {}
        - name: tmp
          emptyDir: {}
