# docker build -t rootset .                                 builds from source
# docker build -t rootset --build-arg JAR_FROM=prebuilt .   packs service/target/rootset.jar and cli/target/cli
ARG BUILD_IMAGE=docker.io/library/maven:3-eclipse-temurin-25
ARG RUNTIME_IMAGE=docker.io/library/eclipse-temurin:25-jre
ARG JAR_FROM=source

FROM ${BUILD_IMAGE} AS source
ARG MAVEN_FLAGS=
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --quiet ${MAVEN_FLAGS} -Dquick -Dmaven.test.skip --projects service,cli --also-make package \
    && cp -R service/target/rootset.jar cli/target/cli /

FROM scratch AS prebuilt
COPY service/target/rootset.jar /rootset.jar
COPY cli/target/cli /cli

FROM ${JAR_FROM} AS jar

# Libraries go in a layer of their own, so that a new release ships little more than Rootset's classes.
FROM ${RUNTIME_IMAGE} AS layers
COPY --from=jar /rootset.jar /rootset.jar
RUN java -Djarmode=tools -jar /rootset.jar extract --layers --destination /layers

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="Rootset" \
      org.opencontainers.image.description="A store for object graphs with a real garbage collector" \
      org.opencontainers.image.licenses="Apache-2.0"
# Group 0 may write too, for platforms that run an image under a user id of their own choice.
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin rootset \
    && install --directory --owner 10001 --group 0 --mode 0770 /data
WORKDIR /opt/rootset
COPY --from=layers /layers/dependencies/ ./
COPY --from=layers /layers/snapshot-dependencies/ ./
COPY --from=layers /layers/application/ ./
COPY --from=jar /cli cli
COPY scripts/image/ ./
COPY scripts/rootset scripts/train-server bin/
RUN bin/train-server /opt/rootset && rm bin/train-server && chmod a+r rootset.aot cli/rootset-cli.aot \
    && ln -s /opt/rootset/bin/rootset /usr/local/bin/rootset
USER 10001:10001
VOLUME /data
EXPOSE 8080 9090
HEALTHCHECK --interval=10s --timeout=5s --start-period=5m CMD ["/opt/rootset/healthcheck"]
ENTRYPOINT ["/opt/rootset/entrypoint"]
