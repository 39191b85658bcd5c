//! Certificates for the stand-in.

use std::path::Path;
use std::process::Command;

use super::git;

pub fn self_signed(directory: &Path, address: &str) -> native_tls::TlsAcceptor {
    let line = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \
        -subj /CN={address} -addext subjectAltName=IP:{address}"
    );
    assert!(git::feed(Command::new("openssl").current_dir(directory).args(line.split(' ')), b"").status.success());
    let [cert, key] = ["cert.pem", "key.pem"].map(|name| std::fs::read(directory.join(name)).unwrap());
    native_tls::TlsAcceptor::new(native_tls::Identity::from_pkcs8(&cert, &key).unwrap()).unwrap()
}
