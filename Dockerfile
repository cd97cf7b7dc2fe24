FROM python:3.13-slim

ENV PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore PYTHONUNBUFFERED=1 SURGEBOARD_DATA_DIR=/data

# Apart from the source, so that a change to the code does not install them again.
COPY requirements.txt /tmp/
RUN pip install --requirement /tmp/requirements.txt

COPY . /tmp/source
RUN pip install --no-deps /tmp/source \
    && useradd --create-home --uid 10001 surgeboard \
    && install --directory --owner surgeboard --mode 700 /data

USER 10001
WORKDIR /home/surgeboard
VOLUME /data
EXPOSE 8000
CMD ["surgeboard", "serve", "--host", "0.0.0.0"]
