# Production. Copy .env.example to .env first, and see docs/operating/install.md.
name: surgeboard

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://surgeboard@postgres/surgeboard
    # Apart from the URL, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    # If empty, a key is generated and kept in the data volume.
    SECRET_KEY: ${SECRET_KEY:-}
    SURGEBOARD_URL: ${SURGEBOARD_URL:-http://127.0.0.1:${SURGEBOARD_PORT:-8000}}
    EMAIL_URL: ${EMAIL_URL:-}
    SURGEBOARD_MAIL_FROM: ${SURGEBOARD_MAIL_FROM:-}
    SURGEBOARD_SAFR_MEASURE_URL: ${SURGEBOARD_SAFR_MEASURE_URL:-}
    SURGEBOARD_MAX_REQUEST_KB: ${SURGEBOARD_MAX_REQUEST_KB:-}
    SURGEBOARD_REQUESTS_PER_MINUTE: ${SURGEBOARD_REQUESTS_PER_MINUTE:-}
    SURGEBOARD_ANONYMOUS_REQUESTS_PER_MINUTE: ${SURGEBOARD_ANONYMOUS_REQUESTS_PER_MINUTE:-}
    SURGEBOARD_LOGIN_THREADS: ${SURGEBOARD_LOGIN_THREADS:-}
    SURGEBOARD_IDLE_MINUTES: ${SURGEBOARD_IDLE_MINUTES:-}
    SURGEBOARD_LOGIN_HOURS: ${SURGEBOARD_LOGIN_HOURS:-}
    SURGEBOARD_OIDC_ISSUER: ${SURGEBOARD_OIDC_ISSUER:-}
    SURGEBOARD_OIDC_CLIENT_ID: ${SURGEBOARD_OIDC_CLIENT_ID:-}
    SURGEBOARD_OIDC_CLIENT_SECRET: ${SURGEBOARD_OIDC_CLIENT_SECRET:-}
    SURGEBOARD_OIDC_NAME: ${SURGEBOARD_OIDC_NAME:-}
    SURGEBOARD_OIDC_PROMPT: ${SURGEBOARD_OIDC_PROMPT:-}
    SURGEBOARD_METRICS_TOKEN: ${SURGEBOARD_METRICS_TOKEN:-}
    SURGEBOARD_MAP_TILES: ${SURGEBOARD_MAP_TILES:-}
    SURGEBOARD_MAP_ATTRIBUTION: ${SURGEBOARD_MAP_ATTRIBUTION:-}
    SURGEBOARD_WEBHOOK_ALLOW: ${SURGEBOARD_WEBHOOK_ALLOW:-}
  volumes:
    - data:/data
  depends_on:
    prepare:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-celery-check: &celery-check
  interval: 60s
  timeout: 30s
  start_period: 30s

services:
  prepare:
    <<: *app
    command: surgeboard prepare
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *app
    # With no limit on its connections, one process takes a rush's whole queue from the other.
    command: gunicorn surgeboard.wsgi --bind 0.0.0.0:8000 --worker-class surgeboard.gunicorn_worker.Worker --workers 2 --threads 4 --worker-connections 32 --no-control-socket
    ports:
      - ${SURGEBOARD_BIND:-127.0.0.1}:${SURGEBOARD_PORT:-8000}:8000
    # Reporting and boards work without Redis, so they do not wait for it.
    depends_on:
      prepare:
        condition: service_completed_successfully
    healthcheck:
      test: python -c "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *app
    command: celery --app surgeboard.celery worker --concurrency 4
    stop_grace_period: 30s
    healthcheck:
      <<: *celery-check
      test: celery --app surgeboard.celery inspect ping --timeout 10 --destination "celery@$$(uname -n)"

  beat:
    <<: *app
    command: celery --app surgeboard.celery beat --enable-remote-control
    healthcheck:
      <<: *celery-check
      test: celery --app surgeboard.celery inspect ping --timeout 10 --destination "celerybeat@$$(uname -n)"

  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: surgeboard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on its socket.
      test: pg_isready --host 127.0.0.1 --username surgeboard
      interval: 5s
      timeout: 5s
      start_period: 60s

  redis:
    image: redis:7
    user: redis
    restart: unless-stopped
    # Nothing is saved: after a restart, the sweep finds all work again in the database.
    command: redis-server --save "" --appendonly no
    healthcheck:
      test: redis-cli ping
      interval: 5s
      timeout: 5s

volumes:
  data:
  postgres:
