FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/shomar
COPY requirements.txt /source/
RUN /opt/shomar/bin/pip install --no-cache-dir --require-hashes -r /source/requirements.txt
COPY . /source
RUN /opt/shomar/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home shomar \
    && install -d -o shomar -g shomar -m 700 /data /backups
COPY --from=build /opt/shomar /opt/shomar
ENV PATH=/opt/shomar/bin:$PATH PYTHONUNBUFFERED=1 SHOMAR_HOME=/data
USER shomar
WORKDIR /home/shomar
VOLUME /data
EXPOSE 8000
CMD ["shomar", "web"]
