package dev.berth.internal.keys

import dev.berth.internal.bytes.HEX
import dev.berth.internal.bytes.isAscii
import java.security.MessageDigest
import java.security.NoSuchAlgorithmException
import javax.crypto.Cipher
import javax.crypto.SecretKeyFactory
import javax.crypto.spec.IvParameterSpec
import javax.crypto.spec.PBEKeySpec
import javax.crypto.spec.PBEParameterSpec
import javax.crypto.spec.SecretKeySpec

private const val PBES2 = "1.2.840.113549.1.5.13"
private const val PBKDF2 = "1.2.840.113549.1.5.12"
private const val MAX_ITERATIONS = 10_000_000
private const val OPENSSL_SALT_BYTES = 8

/** RFC 8018 §B.1. */
private val HMACS = mapOf(7 to "SHA1", 8 to "SHA224", 9 to "SHA256", 10 to "SHA384", 11 to "SHA512")
    .entries.associate { (arc, hash) -> "1.2.840.113549.2.$arc" to "Hmac$hash" }

private enum class BlockCipher(val identifier: String, val openSslName: String, val family: String, val keySize: Int) {
    AES_128("2.16.840.1.101.3.4.1.2", "AES-128-CBC", "AES", 16),
    AES_192("2.16.840.1.101.3.4.1.22", "AES-192-CBC", "AES", 24),
    AES_256("2.16.840.1.101.3.4.1.42", "AES-256-CBC", "AES", 32),
    TRIPLE_DES("1.2.840.113549.3.7", "DES-EDE3-CBC", "DESede", 24),
    ;

    fun decrypt(key: ByteArray, vector: ByteArray, data: ByteArray): ByteArray =
        Cipher.getInstance("$family/CBC/PKCS5Padding").run {
            init(Cipher.DECRYPT_MODE, SecretKeySpec(key, 0, keySize, family), IvParameterSpec(vector))
            doFinal(data)
        }
}

/** Undoes the password-based encryption that [scheme] describes. An unknown one throws [NoSuchAlgorithmException]. */
internal fun decrypt(scheme: Der, data: ByteArray, password: String): ByteArray {
    val name = scheme[0].identifier
    val parameters = scheme[1]
    if (name == PBES2) return decryptPbes2(parameters[0], parameters[1], data, password)
    if (!password.isAscii()) throw NoSuchAlgorithmException("$name with a password beyond ASCII")
    val key = SecretKeyFactory.getInstance(name).generateSecret(PBEKeySpec(password.toCharArray()))
    return Cipher.getInstance(name).run {
        init(Cipher.DECRYPT_MODE, key, PBEParameterSpec(saltOf(parameters), iterationsOf(parameters)))
        doFinal(data)
    }
}

/** RFC 8018 §6.2, from its parts, since platforms differ in which combinations they have as a whole. */
private fun decryptPbes2(derivation: Der, encryption: Der, data: ByteArray, password: String): ByteArray {
    if (derivation[0].identifier != PBKDF2) throw NoSuchAlgorithmException(derivation[0].identifier)
    val cipher = BlockCipher.entries.find { it.identifier == encryption[0].identifier }
        ?: throw NoSuchAlgorithmException(encryption[0].identifier)
    val parameters = derivation[1]
    val function = parameters.children.drop(2).find { it.tag == Der.SEQUENCE }?.get(0)?.identifier
    val hmac = if (function == null) "HmacSHA1" else HMACS[function] ?: throw NoSuchAlgorithmException(function)
    val bits = cipher.keySize * Byte.SIZE_BITS
    val specification = PBEKeySpec(password.toCharArray(), saltOf(parameters), iterationsOf(parameters), bits)
    val key = SecretKeyFactory.getInstance("PBKDF2With$hmac").generateSecret(specification).encoded
    return cipher.decrypt(key, encryption[1].content, data)
}

private fun saltOf(parameters: Der) = parameters[0].content.takeIf { it.isNotEmpty() } ?: throw MalformedDer()

private fun iterationsOf(parameters: Der) = parameters[1].integer.takeIf { it in 1..MAX_ITERATIONS }
    ?: throw NoSuchAlgorithmException("more than $MAX_ITERATIONS iterations")

/** The form with a `DEK-Info` header, whose key is a chain of MD5 hashes of the password and a salt. */
internal fun decryptOpenSslKey(cipherName: String, hexVector: String, data: ByteArray, password: String): ByteArray {
    val cipher = BlockCipher.entries.find { it.openSslName == cipherName } ?: throw NoSuchAlgorithmException(cipherName)
    val vector = hexVector.chunked(2).map { it.toInt(HEX).toByte() }.toByteArray()
    val seed = password.toByteArray() + vector.copyOf(OPENSSL_SALT_BYTES)
    val md5 = MessageDigest.getInstance("MD5")
    val first = md5.digest(seed)
    return cipher.decrypt(first + md5.digest(first + seed), vector, data)
}
