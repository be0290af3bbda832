# Set EMISBASE_PROJECT to the project's folder, POSTGRES_PASSWORD, and PREFECT_LOGIN as user:password.
name: emisbase

x-emisbase: &emisbase
  build:
    context: ..
    dockerfile: docker/Dockerfile
  restart: unless-stopped

services:
  postgis:
    image: postgis/postgis:17-3.5
    restart: unless-stopped
    shm_size: 1gb
    environment:
      POSTGRES_USER: emisbase
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgis:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=emisbase"]
      interval: 10s
      retries: 12

  prefect:
    <<: *emisbase
    command: ["prefect", "server", "start", "--host", "0.0.0.0"]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_LOGIN:?choose user:password}
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/state"]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      retries: 18

  worker:
    <<: *emisbase
    depends_on:
      postgis: { condition: service_healthy }
      prefect: { condition: service_healthy }
    environment:
      EMISBASE_DATABASE_URL: postgresql://emisbase@postgis/emisbase
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING: ${PREFECT_LOGIN:?choose user:password}
    volumes: ["${EMISBASE_PROJECT:?name the project's folder}:/project", "worker:/state"]
    healthcheck:
      test: ["CMD", "emisbase", "sql", "SELECT 1"]
      interval: 60s

volumes:
  postgis:
  prefect:
  worker:
