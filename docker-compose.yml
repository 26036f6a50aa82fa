# A playground: Kafka, a Schema Registry, two routers, three workers, a source of orders and a watcher. See docs/guides/deploy.md.
x-router: &router
  build:
    context: .
    target: ringroad
  command: route --config /etc/ringroad/router.properties --create-topics
  volumes:
    - ./deploy/router.properties:/etc/ringroad/router.properties:ro
  depends_on:
    topics:
      condition: service_completed_successfully
  restart: on-failure
  stop_grace_period: 30s

x-example: &example
  build:
    context: .
    target: examples
  depends_on:
    - router-1
  restart: on-failure

services:
  kafka:
    image: apache/kafka:4.4.0
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --list
      interval: 10s
      retries: 12

  topics:
    image: apache/kafka:4.4.0
    command: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic orders --partitions 12
    depends_on:
      kafka:
        condition: service_healthy

  registry:
    image: confluentinc/cp-schema-registry:8.0.0
    ports:
      - 127.0.0.1:8081:8081
    environment:
      SCHEMA_REGISTRY_HOST_NAME: registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: PLAINTEXT://kafka:19092
    depends_on:
      kafka:
        condition: service_healthy

  router-1:
    <<: *router
    ports:
      - 127.0.0.1:8091:8080

  router-2:
    <<: *router
    ports:
      - 127.0.0.1:8092:8080

  manage:
    <<: *router
    command: topics apply --bootstrap-server kafka:19092 --file /etc/ringroad/topics.yaml --execute
    volumes: &topics-file
      - ./deploy/topics.yaml:/etc/ringroad/topics.yaml:ro

  watcher:
    <<: *router
    command: topics watch --bootstrap-server kafka:19092 --file /etc/ringroad/topics.yaml --host 0.0.0.0
    volumes: *topics-file
    ports:
      - 127.0.0.1:8093:8080

  worker-a:
    <<: *example
    command: dev.ringroad.examples.OrderWorker kafka:19092 orders-a

  worker-b:
    <<: *example
    command: dev.ringroad.examples.OrderWorker kafka:19092 orders-b

  worker-c:
    <<: *example
    command: dev.ringroad.examples.OrderWorker kafka:19092 orders-c

  traffic:
    <<: *example
    command: dev.ringroad.examples.OrderProducer kafka:19092 orders 360000 http://registry:8081
    depends_on:
      - router-1
      - registry
