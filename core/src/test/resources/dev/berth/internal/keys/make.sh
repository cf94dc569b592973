#!/usr/bin/env bash
# Makes the files beside it with OpenSSL 3 and keytool. The keys are for tests alone, and the password is "secret".
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"
find . -type f ! -name make.sh -delete

in=(-passin pass:secret) out=(-passout pass:secret)
new=(openssl req -x509 -nodes -days 36500)
ec=(-newkey ec -pkeyopt ec_paramgen_curve:P-256)
"${new[@]}" "${ec[@]}" -subj /CN=root -keyout root.key -out root.pem
issued=(-CA root.pem -CAkey root.key -addext basicConstraints=CA:FALSE)
"${new[@]}" "${issued[@]}" "${ec[@]}" -subj /CN=ec -keyout ec.key -out ec.pem
"${new[@]}" "${issued[@]}" -newkey rsa:2048 -subj /CN=rsa -keyout rsa.key -out rsa.pem
"${new[@]}" "${issued[@]}" -newkey ed25519 -subj /CN=ed -keyout ed.key -out ed.pem

openssl x509 -in ec.pem -outform DER -out ec.der
openssl x509 -in root.pem -outform DER -out root.der
openssl x509 -in root.pem -addtrust serverAuth -trustout -out root-trusted.pem
openssl crl2pkcs7 -nocrl -certfile root.pem -out root-p7b.pem
openssl crl2pkcs7 -nocrl -certfile root.pem -outform DER -out root.p7b
openssl pkcs12 -export -nokeys -in root.pem "${out[@]}" -out root-openssl.p12
openssl pkcs12 -export -nokeys -in root.pem "${out[@]}" -legacy -out root-legacy.p12
for type in p12:PKCS12 jks:JKS; do
    keytool -importcert -noprompt -file root.pem -storepass secret -storetype "${type#*:}" -keystore "root.${type%:*}"
done

openssl pkey -in ec.key -outform DER -out ec-older.der
openssl pkey -in rsa.key -outform DER -out rsa-older.der
openssl rsa -in rsa.key -traditional -aes256 "${out[@]}" -out rsa-older-aes.key
openssl ec -in ec.key -des3 "${out[@]}" -out ec-older-des.key
pkcs8=(openssl pkcs8 -topk8 -in ec.key)
"${pkcs8[@]}" -nocrypt -outform DER -out ec-pkcs8.der
"${pkcs8[@]}" "${out[@]}" -out ec-aes.key
"${pkcs8[@]}" "${out[@]}" -outform DER -v2 aes-128-cbc -v2prf hmacWithSHA512 -out ec-aes.der
"${pkcs8[@]}" "${out[@]}" -v2 des3 -v2prf hmacWithSHA1 -out ec-des.key
"${pkcs8[@]}" "${out[@]}" -v1 PBE-SHA1-3DES -out ec-pbe.key
"${pkcs8[@]}" "${out[@]}" -scrypt -out ec-scrypt.key
"${pkcs8[@]}" -passout pass:geheimß -out ec-unicode.key

pkcs12=(openssl pkcs12 -export -in ec.pem -inkey ec.key -certfile root.pem -name ec)
"${pkcs12[@]}" "${out[@]}" -out ec.p12
"${pkcs12[@]}" "${out[@]}" -legacy -out ec-legacy.p12
"${pkcs12[@]}" -passout pass: -out ec-open.p12
openssl pkcs12 -in ec.p12 "${in[@]}" "${out[@]}" -out ec-bags.pem
import=(keytool -importkeystore -srckeystore ec.p12 -srcstorepass secret -deststorepass secret -deststoretype JKS)
"${import[@]}" -destkeystore ec.jks
"${import[@]}" -srcalias ec -destkeypass another -destkeystore ec-two-passwords.jks
"${import[@]}" -destkeystore two-keys.jks
"${import[@]}" -srcalias ec -destalias again -destkeystore two-keys.jks
rm root.key
chmod 644 ./*.*[^h]
