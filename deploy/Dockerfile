# From the project's root: docker build --file deploy/Dockerfile --tag kaub-advisor .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/kaub-advisor \
    && /opt/kaub-advisor/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/kaub-advisor /opt/kaub-advisor
RUN useradd --create-home --uid 10001 advisor && install --directory --owner advisor /site
ENV PATH=/opt/kaub-advisor/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib NUMBA_CACHE_DIR=/tmp/numba
# With web.url set, the desk listens here. Publish it to your proxy alone: -p 127.0.0.1:8080:8080
ENV ADVISOR_WEB__LISTEN=0.0.0.0:8080
EXPOSE 8080
USER advisor
WORKDIR /site
VOLUME /site
HEALTHCHECK --interval=15m --timeout=1m --start-period=5m CMD ["advisor", "status", "--health"]
ENTRYPOINT ["advisor"]
CMD ["serve"]
