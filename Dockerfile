# Both must be the same Debian release, as the binary links to its libc.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=python:3.13-slim-bookworm

FROM ${BUILD_IMAGE} AS build
# `dev` compiles several times as fast, for trials.
ARG PROFILE=release
ENV CARGO_INCREMENTAL=0
WORKDIR /build
# The dependencies get a layer of their own, which a change to the source does not rebuild.
COPY Cargo.toml Cargo.lock ./
RUN mkdir src && echo 'fn main() {}' >src/main.rs && cargo build --profile "$PROFILE" --locked
COPY src src
RUN touch src/main.rs && cargo install --profile "$PROFILE" --locked --path . --root /installed

FROM ${RUNTIME_IMAGE}
# git-lfs is for the hooks that it installs, and openssh-client for signing.
# Build commands run as root in the runner's checkout, which git distrusts unless told otherwise.
# Each of git's programs takes 2 MB, so those that serve, send mail or speak dumb HTTP's WebDAV go.
# Debian keeps only a package's latest version, so a pin would break the build at the next security update.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git git-lfs openssh-client \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /usr/bin/git-shell /usr/bin/scalar /usr/lib/git-core/scalar \
    && for name in daemon http-backend http-push imap-send shell; do rm "/usr/lib/git-core/git-$name"; done \
    && ln -sf /usr/bin/git /usr/lib/git-core/git \
    && git config --system --add safe.directory '*'
# setuptools is for the projects whose version only `setup.py` knows.
# twine has an environment of its own, which a build's `pip install` cannot break. A container has no desktop's keyring.
RUN python -m pip install --no-cache-dir --no-compile uv==0.13.15 setuptools==84.2.1 \
    && python -m venv --without-pip /opt/twine \
    && python -m pip --python /opt/twine install --no-cache-dir --no-compile twine==7.0.0 \
    && python -m pip --python /opt/twine uninstall --yes secretstorage jeepney cryptography cffi pycparser \
    && find /usr/local/lib /opt/twine -name '*.pyc' -newer /etc/gitconfig -delete \
    && ln -s /opt/twine/bin/twine /usr/local/bin/twine \
    && for tool in semantic-release carthorse release-flow publish-flow; do ln -s tagwright "/usr/local/bin/$tool"; done
ENV PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1 UV_LINK_MODE=copy
COPY --from=build /installed/bin/tagwright /usr/local/bin/tagwright
# No shell in between: it would drop inputs with a hyphen in their name, and signals.
ENTRYPOINT ["/usr/local/bin/tagwright"]
CMD ["action"]
