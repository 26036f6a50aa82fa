<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.ringroad</groupId>
    <artifactId>ringroad</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>ringroad-router-app</artifactId>
  <description>The Kafka Streams application that routes keys to workers.</description>

  <dependencies>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-partitioner</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-tool-io</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-key-reader</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
      <version>1.18.0</version>
    </dependency>
  </dependencies>
</project>
