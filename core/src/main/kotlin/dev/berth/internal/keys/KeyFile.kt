package dev.berth.internal.keys

import dev.berth.internal.charset.decodeSavedText
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.security.GeneralSecurityException
import java.security.cert.CertificateFactory
import java.security.cert.X509Certificate

/**
 * Certificates and perhaps a private key, in any of the forms that people keep them in. What cannot be read throws
 * [IllegalArgumentException], whose message names the [source] and never quotes it.
 */
internal interface KeyFile {
    val source: String

    /** At least one. */
    fun certificates(): List<X509Certificate>

    /** Those of the [certificates] that are there to be trusted. */
    fun roots(): List<X509Certificate> = certificates()

    fun privateKey(): EncodedKey
}

internal fun readKeyFile(file: Path, password: String?): KeyFile = try {
    keyFileOf(Files.readAllBytes(file), file.toString(), password)
} catch (cause: IOException) {
    throw IllegalArgumentException("Could not read $file: $cause", cause)
}

/** The form is told by the content, since names such as `.crt`, `.key` and `.jks` are given to all of them. */
internal fun keyFileOf(bytes: ByteArray, source: String, password: String?): KeyFile {
    val storeType = KeyStoreFile.typeOf(bytes)
    val text = decodeSavedText(bytes)
    return when {
        storeType != null -> KeyStoreFile(bytes, storeType, source, password)
        "-----BEGIN " !in text && bytes.firstOrNull()?.toInt() == Der.SEQUENCE -> DerFile(bytes, source, password)
        else -> PemFile(text, source, password)
    }
}

/** One certificate in DER, several in a row, or a bundle of PKCS #7. */
internal fun parseCertificates(der: ByteArray, source: String): List<X509Certificate> {
    val problem = "$source holds no valid certificate"
    val parsed = try {
        CertificateFactory.getInstance("X.509").generateCertificates(der.inputStream())
    } catch (cause: GeneralSecurityException) {
        throw IllegalArgumentException(problem, cause)
    }
    return parsed.filterIsInstance<X509Certificate>().also { require(it.isNotEmpty()) { problem } }
}

private class DerFile(private val bytes: ByteArray, override val source: String, private val password: String?) :
    KeyFile {
    override fun certificates() = parseCertificates(bytes, source)

    override fun privateKey() = EncodedKey.read(bytes, source, password)
}
