FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn --batch-mode --quiet -DskipTests -pl examples -am package \
    && mkdir /release \
    && tar -xzf cli/target/ringroad-*.tar.gz -C /release --strip-components=1

# The example producer and worker, for docker-compose.yml.
FROM eclipse-temurin:17-jre AS examples
COPY --from=build /src/examples/target/lib /opt/examples
USER 10001:10001
ENTRYPOINT ["java", "-Xmx128m", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", "/opt/examples/ringroad-examples.jar"]

FROM eclipse-temurin:17-jre AS ringroad
COPY --from=build /release /opt/ringroad
RUN install -d -o 10001 -g 10001 /var/lib/ringroad
ENV PATH=/opt/ringroad/bin:$PATH JAVA_OPTS=-Xmx256m
USER 10001:10001
ENTRYPOINT ["ringroad"]
CMD ["--help"]
