package dev.berth.internal.keys

import java.security.cert.X509Certificate
import java.util.Base64

/** The certificates and keys in PEM [text] (RFC 7468). */
internal class PemFile(private val text: String, override val source: String, private val password: String? = null) :
    KeyFile {
    private val blocks = BOUNDARY.findAll(text).zipWithNext()
        .filter { (begin, end) -> begin.groupValues[1] == "BEGIN" && end.value == "-----END ${begin.label}-----" }
        .map { (begin, end) -> begin.label to text.substring(begin.range.last + 1, end.range.first) }
        .toList()

    private val MatchResult.label get() = groupValues[2]

    override fun certificates(): List<X509Certificate> {
        val encoded = blocks.filter { (label) -> label.endsWith("CERTIFICATE") || label == "PKCS7" }
        require(encoded.isNotEmpty()) { "$source holds no PEM certificate${otherForms()}" }
        val begun = CERTIFICATE_START.findAll(text).count()
        require(begun == encoded.size) { "$source holds a certificate that has no END line" }
        return encoded.flatMap { (label, body) ->
            val der = decode(body, "certificate")
            // OpenSSL puts its own trust settings behind such a certificate.
            val bare = if (label.startsWith("TRUSTED")) runCatching { Der.read(der).encoded }.getOrNull() else null
            parseCertificates(bare ?: der, source)
        }
    }

    override fun privateKey(): EncodedKey {
        val (label, body) = requireNotNull(blocks.find { (label) -> label.endsWith("PRIVATE KEY") }) {
            "$source holds no PEM private key${otherForms()}"
        }
        require(!label.startsWith("OPENSSH")) {
            "The key in $source is in OpenSSH's form; convert a copy with `ssh-keygen -p -m PKCS8 -f COPY`"
        }
        val encryption = DEK_INFO.find(body) ?: return EncodedKey.read(decode(body, "private key"), source, password)
        val (cipher, vector) = encryption.destructured
        val encrypted = decode(body.substring(encryption.range.last + 1), "private key")
        return EncodedKey.unlock(source, password) { decryptOpenSslKey(cipher, vector, encrypted, it) }
    }

    private fun otherForms() = if (blocks.isNotEmpty()) "" else OTHER_FORMS

    private fun decode(body: String, what: String): ByteArray = try {
        Base64.getMimeDecoder().decode(body)
    } catch (cause: IllegalArgumentException) {
        throw IllegalArgumentException("$source holds a $what that is not Base64", cause)
    }

    private companion object {
        val BOUNDARY = Regex("-----(BEGIN|END) ([A-Z0-9 ]+)-----")
        val CERTIFICATE_START = Regex("-----BEGIN ([A-Z0-9 ]*CERTIFICATE|PKCS7)-----")
        val DEK_INFO = Regex("DEK-Info: *([A-Z0-9-]+),([0-9A-Fa-f]+)")
        const val OTHER_FORMS = ", and is not DER, PKCS #12 or JKS. Convert bare Base64 with `openssl base64 -d -A`, " +
            "and another kind of key store with `keytool -importkeystore -deststoretype PKCS12`"
    }
}
