package dev.berth.internal.keys

import java.security.GeneralSecurityException
import java.security.KeyFactory
import java.security.NoSuchAlgorithmException
import java.security.PrivateKey
import java.security.PublicKey
import java.security.spec.PKCS8EncodedKeySpec

/** A private key in PKCS #8, or in OpenSSL's older RSA or EC form, which leaves its algorithm to the certificate. */
internal class EncodedKey private constructor(private val der: Der) {
    private val isPkcs8 = der[1].tag == Der.SEQUENCE

    /** This key as one of the same kind as [publicKey], or null if it is of another. */
    fun asKindOf(publicKey: PublicKey): PrivateKey? = try {
        val pkcs8 = if (isPkcs8) der.encoded else wrapAsPkcs8(publicKey)
        KeyFactory.getInstance(publicKey.algorithm).generatePrivate(PKCS8EncodedKeySpec(pkcs8))
    } catch (_: GeneralSecurityException) {
        null
    }

    /** RFC 5208 §5. The algorithm and curve are those of the public key, whose encoding starts with them. */
    private fun wrapAsPkcs8(publicKey: PublicKey): ByteArray {
        val version = Der.encode(Der.INTEGER, byteArrayOf(0))
        val algorithm = Der.read(publicKey.encoded)[0].encoded
        return Der.encode(Der.SEQUENCE, version + algorithm + Der.encode(Der.OCTET_STRING, der.encoded))
    }

    companion object {
        /** Also decrypts an encrypted key of PKCS #8 (RFC 5208 §6). */
        fun read(bytes: ByteArray, source: String, password: String?): EncodedKey = try {
            val der = Der.read(bytes)
            val isEncrypted = der[0].tag == Der.SEQUENCE && der[1].tag == Der.OCTET_STRING
            if (isEncrypted) unlock(source, password) { decrypt(der[0], der[1].content, it) } else plain(der)
        } catch (cause: MalformedDer) {
            throw IllegalArgumentException("$source holds no valid private key", cause)
        }

        fun unlock(source: String, password: String?, decrypt: (password: String) -> ByteArray): EncodedKey = try {
            plain(Der.read(decrypt(password.orEmpty())))
        } catch (cause: NoSuchAlgorithmException) {
            val remedy = "convert it with `openssl pkcs8 -topk8 -v2 aes-256-cbc -in OLD -out NEW`"
            throw IllegalArgumentException("The key in $source is encrypted in a way not supported; $remedy", cause)
        } catch (cause: GeneralSecurityException) {
            // Nothing but its padding and its structure shows that a key was decrypted rightly.
            throw passwordError(source, password, cause)
        }

        private fun plain(der: Der): EncodedKey {
            if (der.tag != Der.SEQUENCE || der[0].tag != Der.INTEGER) throw MalformedDer()
            return EncodedKey(der)
        }
    }
}

internal fun passwordError(source: String, password: String?, cause: Throwable): IllegalArgumentException {
    val message = if (password == null) "$source is encrypted, and needs its password" else "Wrong password for $source"
    return IllegalArgumentException(message, cause)
}
