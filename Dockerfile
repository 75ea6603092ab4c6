FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 SUNFADE_DATA_DIR=/data

COPY requirements.txt /source/
RUN pip install -r /source/requirements.txt
COPY . /source
RUN pip install "/source[redis]" \
    && rm -r /source \
    && useradd --uid 10001 --create-home sunfade \
    && install -d -o sunfade -m 700 /data

USER sunfade
WORKDIR /home/sunfade
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8050/healthz')"]

# This refuses to start without SUNFADE_PASSWORD, SUNFADE_USER_HEADER or SUNFADE_ALLOW_ANONYMOUS.
CMD ["sunfade", "serve", "--host", "0.0.0.0", "--port", "8050"]
