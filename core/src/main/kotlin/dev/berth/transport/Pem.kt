package dev.berth.transport

import java.security.GeneralSecurityException
import java.security.KeyFactory
import java.security.PrivateKey
import java.security.cert.CertificateFactory
import java.security.cert.X509Certificate
import java.security.spec.PKCS8EncodedKeySpec
import java.util.Base64

/** The certificates and keys in PEM [text] (RFC 7468). [source] names it in errors, which never quote it. */
internal class Pem(private val text: String, private val source: String) {
    private val blocks = BOUNDARY.findAll(text).zipWithNext()
        .filter { (begin, end) -> begin.groupValues[1] == "BEGIN" && end.value == "-----END ${begin.label}-----" }
        .map { (begin, end) -> begin.label to text.substring(begin.range.last + 1, end.range.first) }
        .toList()

    private val MatchResult.label get() = groupValues[2]

    fun certificates(): List<X509Certificate> {
        val encoded = blocks.filter { (label) -> label.endsWith("CERTIFICATE") }
        require(encoded.isNotEmpty()) { "$source holds no PEM certificate" }
        val begun = CERTIFICATE_START.findAll(text).count()
        require(begun == encoded.size) { "$source holds a certificate that has no END line" }
        val factory = CertificateFactory.getInstance("X.509")
        return encoded.map { (_, body) ->
            parsing("certificate") { factory.generateCertificate(decode(body).inputStream()) as X509Certificate }
        }
    }

    /** The key of [certificate], from PKCS #8 or from OpenSSL's older RSA and EC forms. */
    fun privateKeyOf(certificate: X509Certificate): PrivateKey {
        val (label, body) = requireNotNull(blocks.find { (label) -> label.endsWith("PRIVATE KEY") }) {
            "$source holds no PEM private key"
        }
        require("ENCRYPTED" !in label && "Proc-Type:" !in body) {
            "The key in $source is encrypted; decrypt it with `openssl pkey`, or set a keyManager"
        }
        return parsing("${certificate.publicKey.algorithm} private key") {
            val pkcs8 = if (label == "PRIVATE KEY") decode(body) else wrapAsPkcs8(decode(body), certificate)
            KeyFactory.getInstance(certificate.publicKey.algorithm).generatePrivate(PKCS8EncodedKeySpec(pkcs8))
        }
    }

    private fun decode(body: String): ByteArray = Base64.getMimeDecoder().decode(body)

    private inline fun <T> parsing(what: String, parse: () -> T): T = try {
        parse()
    } catch (cause: GeneralSecurityException) {
        throw IllegalArgumentException("$source holds no valid $what", cause)
    } catch (cause: IllegalArgumentException) {
        throw IllegalArgumentException("$source holds a $what that is not Base64", cause)
    }

    /** RFC 5208 §5. The algorithm and curve are those of the public key, whose encoding starts with them. */
    private fun wrapAsPkcs8(key: ByteArray, certificate: X509Certificate): ByteArray {
        val publicKey = certificate.publicKey.encoded
        val start = 2 + if (publicKey[1] < 0) publicKey[1].toInt() and 0x7F else 0
        val algorithm = publicKey.copyOfRange(start, start + 2 + publicKey[start + 1])
        return der(SEQUENCE, der(INTEGER, byteArrayOf(0)) + algorithm + der(OCTET_STRING, key))
    }

    private fun der(tag: Int, content: ByteArray): ByteArray {
        val size = content.size
        val length = when {
            size < 0x80 -> listOf(size)
            size < 0x100 -> listOf(0x81, size)
            else -> listOf(0x82, size shr 8, size)
        }
        return (listOf(tag) + length).map(Int::toByte).toByteArray() + content
    }

    private companion object {
        val BOUNDARY = Regex("-----(BEGIN|END) ([A-Z0-9 ]+)-----")
        val CERTIFICATE_START = Regex("-----BEGIN [A-Z0-9 ]*CERTIFICATE-----")
        const val INTEGER = 0x02
        const val OCTET_STRING = 0x04
        const val SEQUENCE = 0x30
    }
}
