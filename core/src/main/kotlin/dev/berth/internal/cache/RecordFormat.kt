package dev.berth.internal.cache

import dev.berth.internal.bytes.isAscii
import dev.berth.internal.http.ReceivedHead
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import java.io.ByteArrayOutputStream
import java.io.DataOutputStream
import java.net.InetAddress
import java.nio.ByteBuffer
import java.util.zip.CRC32

// The bytes of a record, which holds the variants of one key. docs/reference/formats.md describes them.

private const val MAGIC = 0x42435231 // BCR1

internal fun encodeRecord(key: String, responses: List<StoredResponse>, sealedLabel: ByteArray? = null): ByteArray {
    val bytes = ByteArrayOutputStream()
    DataOutputStream(bytes).run {
        writeInt(MAGIC)
        writeInt(responses.size)
        responses.forEach(::writeResponse)
        sealedLabel?.let(::writeSized)
        writeInt(checksumOf(key, bytes.toByteArray(), bytes.size()))
    }
    return bytes.toByteArray()
}

internal class DecodedRecord(val variants: List<StoredResponse>, val sealedLabel: ByteArray?)

/** Null if [bytes] are damaged, of another key or of a later version. */
internal fun decodeRecord(key: String, bytes: ByteArray, size: Int = bytes.size): DecodedRecord? {
    val end = size - Int.SIZE_BYTES
    val input = ByteBuffer.wrap(bytes, 0, size)
    if (end <= 0 || input.getInt() != MAGIC || input.getInt(end) != checksumOf(key, bytes, end)) return null
    return runCatching {
        val variants = input.readList { input.readResponse() }
        DecodedRecord(variants, if (input.remaining() > Int.SIZE_BYTES) input.readSized() else null)
    }.getOrNull()
}

/** A URL has no space. */
internal fun encodeLabel(label: RecordLabel): String = listOfNotNull(label.url, label.partition).joinToString(" ")

internal fun decodeLabel(text: String): RecordLabel =
    text.split(' ', limit = 2).let { RecordLabel(it[0], it.getOrNull(1)) }

/** It covers the [place] too, so that whole bytes which have come to be somewhere else do not pass. */
internal fun checksumOf(place: String, bytes: ByteArray, length: Int): Int = CRC32().run {
    place.toByteArray().let { update(it, 0, it.size) }
    update(bytes, 0, length)
    value.toInt()
}

private fun DataOutputStream.writeResponse(response: StoredResponse) = with(response) {
    writeText(head.version.name)
    writeInt(head.status)
    writeText(head.reason)
    writeInt(head.headers.size)
    for ((name, value) in head.headers) listOf(name, value).forEach(::writeText)
    listOf(freshness.receivedAt, freshness.initialAge, freshness.lifetime).forEach(::writeLong)
    writeText(variant)
    writeSized(address?.address ?: ByteArray(0))
    writeText(body.key.orEmpty())
    if (body.bytes == null) writeLong(body.length) else writeSized(body.bytes)
}

private fun ByteBuffer.readResponse(): StoredResponse {
    val version = HttpVersion.valueOf(readText())
    val head = ReceivedHead(version, getInt(), readText(), Headers(readList(perItem = 2) { readText() }))
    val freshness = Freshness(getLong(), getLong(), getLong())
    val variant = readText()
    val address = readSized().takeIf { it.isNotEmpty() }?.let(InetAddress::getByAddress)
    val bodyKey = readText()
    val body = if (bodyKey.isEmpty()) StoredBody(readSized()) else StoredBody(getLong(), null, bodyKey)
    require(body.length >= 0 && (bodyKey.isEmpty() || isStoreKey(bodyKey)))
    return StoredResponse(head, freshness, variant, address, body)
}

internal fun isStoreKey(text: String): Boolean =
    text.length == 2 * HASH_LENGTH && text.all { it in '0'..'9' || it in 'a'..'f' }

private fun DataOutputStream.writeSized(bytes: ByteArray) {
    writeInt(bytes.size)
    write(bytes)
}

/** ASCII as it is, and anything else as UTF-16 code units behind a negative count, which loses no half surrogate. */
private fun DataOutputStream.writeText(text: String) {
    if (text.isAscii()) return writeSized(text.toByteArray())
    writeInt(-text.length)
    writeChars(text)
}

private fun ByteBuffer.readText(): String {
    val count = getInt()
    return if (count < 0) String(CharArray(within(-count)) { getChar() }) else String(take(count), Charsets.ISO_8859_1)
}

private fun ByteBuffer.readSized() = take(getInt())

private fun ByteBuffer.take(count: Int) = ByteArray(within(count)).also { get(it) }

private inline fun <T> ByteBuffer.readList(perItem: Int = 1, read: () -> T) =
    List(within(getInt()) * perItem) { read() }

private fun ByteBuffer.within(count: Int) = count.also { require(it in 0..remaining()) }
