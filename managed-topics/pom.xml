<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.ringroad</groupId>
    <artifactId>ringroad</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>ringroad-managed-topics</artifactId>
  <description>Keeps topics' plans, and resizes a topic behind a gate with no key out of order.</description>

  <dependencies>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-balance</artifactId>
    </dependency>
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
      <artifactId>ringroad-traffic</artifactId>
    </dependency>
    <dependency>
      <groupId>com.dynatrace.hash4j</groupId>
      <artifactId>hash4j</artifactId>
    </dependency>
    <dependency>
      <groupId>org.roaringbitmap</groupId>
      <artifactId>RoaringBitmap</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
