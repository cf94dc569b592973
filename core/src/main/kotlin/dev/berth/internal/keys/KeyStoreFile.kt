package dev.berth.internal.keys

import dev.berth.internal.bytes.isAscii
import dev.berth.internal.bytes.toHex
import java.io.IOException
import java.security.GeneralSecurityException
import java.security.KeyStore
import java.security.UnrecoverableKeyException
import java.security.cert.X509Certificate

/** A store of PKCS #12, JKS or JCEKS, read by the platform. */
internal class KeyStoreFile(
    private val bytes: ByteArray,
    private val type: String,
    override val source: String,
    private val password: String?,
) : KeyFile {
    private val store = open()
    private val aliases = store.aliases().toList()
    private val keyAliases = aliases.filter { store.entryInstanceOf(it, KeyStore.PrivateKeyEntry::class.java) }

    override fun certificates(): List<X509Certificate> {
        val chains = keyAliases.flatMap { store.getCertificateChain(it).orEmpty().asList() }
        val found = chains.ifEmpty { aliases.map(store::getCertificate) }.filterIsInstance<X509Certificate>()
        return found.ifEmpty { unmarkedCertificates() }
    }

    /** Where the store marks some as trusted, a key's issuers are not among them. */
    override fun roots(): List<X509Certificate> = if (aliases.any(store::isCertificateEntry)) {
        aliases.map(store::getCertificate).filterIsInstance<X509Certificate>()
    } else {
        certificates()
    }

    override fun privateKey(): EncodedKey {
        require(keyAliases.isNotEmpty()) { "$source holds no private key" }
        require(keyAliases.size == 1) {
            "$source holds ${keyAliases.size} keys; set a keyManager, or copy one out with " +
                "`keytool -importkeystore -srckeystore OLD -srcalias NAME -destkeystore NEW.p12`"
        }
        val key = try {
            store.getKey(keyAliases.single(), password.orEmpty().toCharArray())
        } catch (cause: GeneralSecurityException) {
            if (password == null) throw passwordError(source, null, cause)
            val remedy = "make the two agree with `keytool -keypasswd`"
            throw IllegalArgumentException("The key in $source has another password than the store; $remedy", cause)
        }
        return EncodedKey.read(key.encoded, source, null)
    }

    private fun open(): KeyStore = try {
        // Without a password, the platform would silently pass over the encrypted parts of PKCS #12.
        val secret = if (type == PKCS12) password.orEmpty() else password
        KeyStore.getInstance(type).apply { load(bytes.inputStream(), secret?.toCharArray()) }
    } catch (cause: IOException) {
        throw if (isAboutPassword(cause)) wrongPassword(cause) else unreadable(cause)
    } catch (cause: GeneralSecurityException) {
        throw unreadable(cause)
    }

    /** Android's provider says so only in words. */
    private fun isAboutPassword(failure: IOException) = failure.cause is UnrecoverableKeyException ||
        failure.message.orEmpty().let { "password" in it || "Integrity check failed" in it }

    private fun wrongPassword(cause: IOException): IllegalArgumentException = when {
        password == null -> IllegalArgumentException("$source is encrypted, and needs its password; or $TO_PEM", cause)

        password.isAscii() || type != PKCS12 -> passwordError(source, password, cause)

        else -> IllegalArgumentException(
            "Wrong password for $source, or one beyond ASCII, which some platforms refuse; $TO_PEM",
            cause,
        )
    }

    private fun unreadable(cause: Exception): IllegalArgumentException {
        val remedy = if (type == PKCS12) TO_PEM else TO_PKCS12
        return IllegalArgumentException("$source is damaged, or this platform cannot read its $type; $remedy", cause)
    }

    /** The JDK hides a certificate that has neither a key nor keytool's mark of trust, which OpenSSL never sets. */
    private fun unmarkedCertificates(): List<X509Certificate> {
        val encoded = try {
            if (type == PKCS12) certificatesInPkcs12(bytes, password.orEmpty()) else emptyList()
        } catch (cause: GeneralSecurityException) {
            throw unreadable(cause)
        }
        require(encoded.isNotEmpty()) { "$source holds no certificate" }
        return encoded.flatMap { parseCertificates(it, source) }
    }

    companion object {
        private const val PKCS12 = "PKCS12"
        private const val TO_PEM = "convert it with `openssl pkcs12 -in OLD -nodes -out NEW.pem`"
        private const val TO_PKCS12 = "convert it with `keytool -importkeystore -srckeystore OLD -destkeystore NEW.p12`"

        /** A sequence of any length that starts with the version, 3 (RFC 7292 §4). */
        private val PKCS12_START = Regex("30(80|81..|82.{4}|83.{6}|[0-7].)02010330.*")

        /** The platform's name for the kind of store that [bytes] are, or null. */
        fun typeOf(bytes: ByteArray): String? {
            val start = bytes.copyOf(10).toHex()
            return when {
                start.startsWith("feedfeed") -> "JKS"
                start.startsWith("cececece") -> "JCEKS"
                else -> PKCS12.takeIf { PKCS12_START.matches(start) }
            }
        }
    }
}
