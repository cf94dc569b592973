package dev.berth.internal.cache

import dev.berth.message.Url
import java.nio.ByteBuffer
import java.util.concurrent.ConcurrentLinkedQueue
import javax.crypto.Cipher
import javax.crypto.Mac
import javax.crypto.spec.IvParameterSpec
import javax.crypto.spec.SecretKeySpec

private const val DIGITS = "0123456789abcdef"

/** The length of a hash, and of each half of a key. */
internal const val HASH_LENGTH: Int = 32

private const val NONCE_SIZE = HASH_LENGTH / 2

/** HMAC-SHA-256 under a store's secret, cut to 128 bits, and encryption under a key derived from it. */
internal class KeyedHash(secret: ByteArray) {
    private val key = SecretKeySpec(secret, "HmacSHA256")

    /** Setting one up costs more than using it, and the first reads files. */
    private val idle = ConcurrentLinkedQueue(listOf(newMac()))

    private val cipherKey by lazy { SecretKeySpec(bytesOf(of(listOf("label key", null, null))), "AES") }

    @Volatile
    private var latest: Pair<List<String?>, String>? = null

    init {
        require(secret.size >= 16) { "A CacheStore's secret needs at least 16 bytes" }
    }

    fun of(parts: List<String?>): String {
        val text = buildString { for (part in parts) append(part?.length ?: -1).append(':').append(part.orEmpty()) }
        val mac = idle.poll() ?: newMac()
        // As code units, since a field's bytes that are not UTF-8 are held as half surrogates.
        val digest = mac.doFinal(ByteBuffer.allocate(2 * text.length).apply { asCharBuffer().put(text) }.array())
        idle += mac
        return String(CharArray(HASH_LENGTH) { DIGITS[digest[it / 2].toInt() shr (4 - it % 2 * 4) and 0xF] })
    }

    /** As [of], for [parts] that seldom differ from one request to the next. */
    fun ofRecurring(parts: List<String?>): String =
        (latest?.takeIf { it.first == parts } ?: Pair(parts, of(parts)).also { latest = it }).second

    fun of(url: Url): String = of(listOf(url.origin.toString(), url.target))

    /** The hash of [text] is the nonce, and shows on opening that the secret is still the same (as in RFC 5297). */
    fun seal(text: String): ByteArray {
        val nonce = nonceOf(text)
        return nonce + crypt(nonce, text.toByteArray())
    }

    fun unseal(sealed: ByteArray): String? {
        if (sealed.size < NONCE_SIZE) return null
        val nonce = sealed.copyOf(NONCE_SIZE)
        val text = crypt(nonce, sealed.copyOfRange(NONCE_SIZE, sealed.size)).decodeToString()
        return text.takeIf { nonceOf(it).contentEquals(nonce) }
    }

    private fun nonceOf(text: String) = bytesOf(of(listOf("label", text.toByteArray().decodeToString(), null)))

    private fun crypt(nonce: ByteArray, input: ByteArray) = Cipher.getInstance("AES/CTR/NoPadding").run {
        init(Cipher.ENCRYPT_MODE, cipherKey, IvParameterSpec(nonce))
        doFinal(input)
    }

    private fun bytesOf(hash: String) = ByteArray(NONCE_SIZE) { hash.substring(2 * it, 2 * it + 2).toInt(16).toByte() }

    private fun newMac() = Mac.getInstance(key.algorithm).apply { init(key) }
}
