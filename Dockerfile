# Both must be the same Debian release, as the binary links to its libc, OpenSSL and zlib.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=python:3.13-slim-bookworm

FROM ${BUILD_IMAGE} AS build
WORKDIR /build
# The dependencies get a layer of their own, which a change to the source does not rebuild.
COPY Cargo.toml Cargo.lock ./
RUN mkdir -p src tests/support tests/python \
    && echo 'fn main() {}' | tee src/main.rs tests/container.rs tests/python/main.rs tests/support/serve.rs \
    && cargo build --release --locked
COPY src src
RUN touch src/main.rs && cargo build --release --locked

FROM ${RUNTIME_IMAGE}
# Build commands run as root in the runner's checkout, which git distrusts unless told otherwise.
# git-lfs is for the hooks that it installs, and openssh-client for signing.
# setuptools is for the projects whose version only `setup.py` knows.
# twine has an environment of its own, which a build's `pip install` cannot break.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git git-lfs libssl3 openssh-client \
    && rm -rf /var/lib/apt/lists/* \
    && git config --system --add safe.directory '*' \
    && python -m pip install --no-cache-dir uv==0.13.15 setuptools==84.2.1 \
    && python -m venv --without-pip /opt/twine \
    && python -m pip --python /opt/twine install --no-cache-dir twine==7.0.0 \
    && ln -s /opt/twine/bin/twine /usr/local/bin/twine \
    && for tool in semantic-release carthorse release-flow publish-flow; do ln -s tagwright /usr/local/bin/$tool; done
ENV PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1 UV_LINK_MODE=copy
COPY --from=build /build/target/release/tagwright /usr/local/bin/tagwright
# No shell in between: it would drop inputs with a hyphen in their name, and signals.
ENTRYPOINT ["/usr/local/bin/tagwright"]
CMD ["action"]
