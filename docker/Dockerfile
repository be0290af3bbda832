# Build from the repository's root: docker build --file docker/Dockerfile --tag emisbase .
FROM python:3.11-slim-trixie

# The client serves backups. Debian removes old package versions, so they cannot be pinned.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --create-home --uid 1000 emisbase \
    && install --directory --owner emisbase /state /project

USER 1000
ENV EMISBASE_HOME=/state PREFECT_HOME=/state/prefect PREFECT_SERVER_ANALYTICS_ENABLED=false DO_NOT_TRACK=1
WORKDIR /project
CMD ["emisbase", "serve"]
