# SUNFADE_PASSWORD=... docker compose up --build --scale worker=3
x-sunfade: &sunfade
  build: .
  init: true
  restart: unless-stopped
  depends_on: [redis]
  volumes: [data:/data]
  environment:
    SUNFADE_REDIS_URL: redis://redis:6379/0
    SUNFADE_PASSWORD: ${SUNFADE_PASSWORD:?choose a password}
    SUNFADE_ALLOWED_HOSTS: ${SUNFADE_ALLOWED_HOSTS:-}
    OPENBLAS_NUM_THREADS: "1"

services:
  web:
    <<: *sunfade
    ports: ["8050:8050"]
  worker:
    <<: *sunfade
    command: [sunfade, worker, --concurrency, "2"]
    healthcheck:
      disable: true
  redis:
    # It holds only the cache and the queue, so nothing is saved, and no port is published.
    image: redis:7-alpine
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped

volumes:
  data:
