package dev.berth.testing.parsers

import com.aayushatharva.brotli4j.Brotli4jLoader
import com.aayushatharva.brotli4j.encoder.Encoder
import com.github.luben.zstd.Zstd
import dev.berth.coding.Decoder
import dev.berth.internal.coding.Base64Decoder
import dev.berth.internal.coding.BrotliDecoder
import dev.berth.internal.coding.ChecksummedDecoder
import dev.berth.internal.coding.CompressDecoder
import dev.berth.internal.coding.DeflateDecoder
import dev.berth.internal.coding.GzipDecoder
import dev.berth.internal.coding.ZstdDecoder
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.nio.ByteBuffer
import java.util.zip.CRC32
import java.util.zip.DeflaterInputStream
import java.util.zip.GZIPOutputStream

private const val GZIP_WITH_ALL_FIELDS = "1f8b081c000000000003 02006162 6e00 6300 0300 0000000000000000"
private const val LZW = "1f9d90549e0829f2448a932754020e2ca890a0418461224a9c08"

/** [bytes] in the coding called [name]: `gzip`, `deflate`, `br` or `zstd`. */
fun encoded(name: String, bytes: ByteArray): ByteArray = when (name) {
    "gzip" -> ByteArrayOutputStream().also { out -> GZIPOutputStream(out).use { it.write(bytes) } }.toByteArray()
    "deflate" -> DeflaterInputStream(bytes.inputStream()).use { it.readAllBytes() }
    "br" -> Brotli4jLoader.ensureAvailability().let { Encoder.compress(bytes, Encoder.Parameters().setQuality(5)) }
    "zstd" -> Zstd.compress(bytes)
    else -> error("There is no encoder for $name")
}

internal fun codingTargets(): List<ParserTarget> {
    val text = (1..60).joinToString { "item ${it * it}" }.toByteArray()
    val zlib = encoded("deflate", text)
    val zstd = hex("502a4d1802000000ffff") + encoded("zstd", text) + hex("28b52ffd000009000061")
    return listOf(
        coding("gzip", ::GzipDecoder, encoded("gzip", text), hex(GZIP_WITH_ALL_FIELDS.repeat(2) + "0000")),
        coding("deflate", ::DeflateDecoder, zlib, zlib.copyOfRange(2, zlib.size - 4), hex("010100feff61")),
        coding("compress", ::CompressDecoder, hex(LZW), hex("1f9d10610002"), zlib),
        coding("base64", ::Base64Decoder, octets("aGVsbG8=\r\nd29y bGQ-_+/A")),
        coding("br", ::BrotliDecoder, encoded("br", text)),
        // The library skips its window check for a frame that arrives whole, so two splits may rightly differ.
        whole("zstd", listOf(zstd), IOException::class.java) { bytes ->
            ZstdDecoder().use { decodeAll(it, bytes.cut { 7 }.asSequence().map(::offsetBuffer)) }
        },
    )
}

private fun coding(name: String, newDecoder: () -> Decoder, vararg seeds: ByteArray) =
    incremental(name, seeds.toList(), IOException::class.java) { pieces -> newDecoder().use { decodeAll(it, pieces) } }

/** The size and checksum of what [decoder] gives, or null if that is too much. */
private fun decodeAll(decoder: Decoder, pieces: Sequence<ByteBuffer>): Any? {
    val output = offsetBuffer(ByteArray(250))
    val checksum = CRC32()
    var size = 0
    for (input in pieces) {
        do {
            val before = input.position()
            decoder.decode(input, output.clear())
            checksum.update(output.array(), output.arrayOffset(), output.position())
            size += output.position()
            if (size > MAX_OUTPUT) return null
        } while (input.position() > before || output.position() > 0)
        check(!input.hasRemaining()) { "The decoder neither takes input nor gives output" }
    }
    val lacksChecksum = decoder is ChecksummedDecoder && decoder.lacksOnlyChecksum()
    if (!lacksChecksum) decoder.finish()
    return size to checksum.value
}
