package dev.berth.internal.coding

import dev.berth.coding.ContentCoding
import dev.berth.coding.Decoder
import dev.berth.internal.http.excerpt
import java.io.IOException

/** The codings that one client knows. Of two with one name, the later wins. */
internal class CodingRegistry(custom: List<ContentCoding>, libraries: List<NativeCoding> = NativeCoding.ALL) {
    private val custom = custom.associateBy { it.name }
    private val needed = libraries.filter { it.name !in this.custom }

    /** Whether [offer] is final, as no library is still loading. */
    val isSettled: Boolean get() = needed.all { it.isSettled }

    fun startLoading() = needed.forEach(NativeCoding::startLoading)

    suspend fun settle() {
        startLoading()
        needed.forEach { it.awaitLoading() }
    }

    /** The value of `Accept-Encoding`. */
    fun offer(): String {
        val names = LinkedHashSet(ALWAYS_OFFERED)
        needed.filter { it.isUsable }.mapTo(names) { it.name }
        for ((name, coding) in custom) if (coding.isAdvertised) names += name else names -= name
        return names.joinToString().ifEmpty { "identity" }
    }

    fun needsLibrary(name: String): Boolean = needed.any { it.name == name }

    /** Servers also put charsets, `none` and worse in `Content-Encoding`. Such a label has not changed the bytes. */
    fun isCoding(label: String): Boolean = label in custom || label in REGISTERED || label == "base64"

    fun newDecoder(name: String): Decoder = custom[name]?.newDecoder() ?: when (name) {
        "gzip" -> GzipDecoder()

        "deflate" -> DeflateDecoder()

        "compress" -> CompressDecoder()

        "base64" -> Base64Decoder()

        // RFC 9110 §8.4.1.1 and §8.4.1.3.
        "x-gzip", "x-compress" -> newDecoder(name.removePrefix("x-"))

        else -> needed.find { it.name == name }?.newDecoder() ?: throw undecodable(name, "is not supported")
    }

    private companion object {
        val ALWAYS_OFFERED = listOf("gzip", "deflate")

        /** IANA's HTTP Content Coding Registry, less `identity`. */
        val REGISTERED = setOf(
            "aes128gcm", "br", "compress", "dcb", "dcz", "deflate", "exi", "gzip", "pack200-gzip", "x-compress",
            "x-gzip", "zstd",
        )
    }
}

internal fun undecodable(coding: String, reason: String, cause: Throwable? = null): IOException =
    IOException("its coding ${excerpt(coding)} $reason; decompress = false gives the raw bytes", cause)
