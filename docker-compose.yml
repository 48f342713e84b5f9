# Server mode. Set POSTGRES_PASSWORD and SHOMAR_HOSTS in .env first: see docs/deployment.md.

x-shomar: &shomar
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [inside, outside]
  volumes:
    - data:/data
  environment:
    DATABASE_URL: postgres://shomar@database:5432/shomar
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    SHOMAR_BIND: 0.0.0.0
    SHOMAR_HOSTS: ${SHOMAR_HOSTS:?Set SHOMAR_HOSTS in .env to the site's public host name}
    # These are passed on only if they are set.
    EMAIL_URL:
    SHOMAR_API_REQUESTS_PER_MINUTE:
    SHOMAR_BACKUP_PASSPHRASE:
    SHOMAR_CONCURRENCY:
    SHOMAR_EMAIL_FROM:
    SHOMAR_IDLE_MINUTES:
    SHOMAR_JOB_SILENCE_SECONDS:
    SHOMAR_OLD_SECRET_KEY:
    SHOMAR_PROXIES:
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-probe: &probe
  interval: 20s
  timeout: 10s
  retries: 3
  start_period: 60s

services:
  database:
    image: postgres:15-bookworm
    command: [postgres, -c, shared_buffers=256MB, -c, work_mem=32MB, -c, max_wal_size=4GB, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic]
    restart: unless-stopped
    shm_size: 512mb
    networks: [inside]
    volumes:
      - database:/var/lib/postgresql/data
    environment:
      POSTGRES_DB: shomar
      POSTGRES_USER: shomar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    healthcheck:
      <<: *probe
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, shomar]
      interval: 5s

  # It carries only the numbers of jobs, which are sent again if lost, so it keeps nothing.
  redis:
    image: redis:7-bookworm
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    networks: [inside]
    healthcheck:
      <<: *probe
      test: [CMD, redis-cli, ping]
      interval: 5s

  # Also the service in which to run `backup` and `restore`.
  migrate:
    <<: *shomar
    command: [shomar, migrate]
    restart: "no"
    volumes:
      - data:/data
      - backups:/backups
    depends_on:
      database:
        condition: service_healthy

  web:
    <<: *shomar
    command: [shomar, web]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz/web')"]

  worker:
    <<: *shomar
    command: [shomar, worker, --alive-file, /tmp/alive]
    stop_grace_period: 5m
    healthcheck: &alive
      <<: *probe
      test: [CMD-SHELL, "find /tmp/alive -mmin -1 | grep -q ."]

  scheduler:
    <<: *shomar
    command: [shomar, scheduler, --alive-file, /tmp/alive]
    healthcheck: *alive

networks:
  inside:
    internal: true
  outside:

volumes:
  backups:
  data:
  database:
