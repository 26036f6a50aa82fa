<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.ringroad</groupId>
    <artifactId>ringroad</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>ringroad-replay</artifactId>
  <description>Reads a topic or a file and measures what a resize would move.</description>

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
      <artifactId>ringroad-key-reader</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-traffic</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-csv</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ringroad</groupId>
      <artifactId>ringroad-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-tools</artifactId>
      <version>${kafka.version}</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>
</project>
