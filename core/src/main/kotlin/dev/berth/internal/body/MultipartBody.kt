package dev.berth.internal.body

import dev.berth.internal.threads.onWorker
import dev.berth.message.ByteSink
import dev.berth.message.RequestBody
import dev.berth.message.writeTo
import java.net.URLConnection
import java.util.UUID

internal class Part(private val name: String, private val fileName: String?, val body: RequestBody) {
    fun head(boundary: String): ByteArray = buildString {
        append("--$boundary\r\nContent-Disposition: form-data; name=\"${quotable(name)}\"")
        // RFC 7578 §4.2 forbids `filename*`.
        if (fileName != null) append("; filename=\"${quotable(fileName)}\"")
        (body.contentType ?: fileName?.let(::typeOf))?.let { append("\r\nContent-Type: $it") }
        append("\r\n\r\n")
    }.toByteArray()

    /** As the HTML standard has browsers do. A last backslash is escaped too, since some servers would see `\"`. */
    private fun quotable(text: String): String {
        val escaped = text.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A")
        return if (escaped.endsWith('\\')) escaped.dropLast(1) + "%5C" else escaped
    }

    /** Only the extension is shown to the platform, which would take `#` and `?` for parts of a URL. */
    private fun typeOf(fileName: String): String =
        URLConnection.guessContentTypeFromName("file." + fileName.substringAfterLast('.', ""))
            ?: "application/octet-stream"
}

/** The boundary is unguessable, so that no content can be made to hold it. */
internal class MultipartBody(
    private val parts: List<Part>,
    private val boundary: String = "berth-${UUID.randomUUID()}",
) : RequestBody("multipart/form-data; boundary=$boundary") {
    override val isReplayable: Boolean get() = parts.all { it.body.isReplayable }
    override val isInMemory: Boolean get() = parts.all { it.body.isInMemory }

    override suspend fun open(): Content {
        // The platform reads its table of types from a file.
        val heads = onWorker { parts.map { it.head(boundary) } }
        val contents = parts.map { it.body.open() }
        val end = "--$boundary--\r\n".toByteArray()
        val lengths = contents.mapNotNull { it.length }
        val framing = heads.sumOf { it.size.toLong() + CRLF.size } + end.size
        return Content((lengths.sum() + framing).takeIf { lengths.size == parts.size }) { wire ->
            val sink = CoalescingSink(wire)
            for ((head, content) in heads.zip(contents)) {
                sink.write(head)
                content.writer.writeTo(sink)
                sink.write(CRLF)
            }
            sink.write(end)
            sink.flush()
        }
    }

    override fun release() = parts.forEach { it.body.release() }

    private companion object {
        val CRLF = "\r\n".toByteArray()
    }
}

/** Joins small writes, so that a form of many fields does not cost three packets for each. */
private class CoalescingSink(private val sink: ByteSink) : ByteSink {
    private val pending = ByteArray(8 shl 10)
    private var size = 0

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        if (length > pending.size - size) flush()
        if (length > pending.size) return sink.write(bytes, offset, length)
        bytes.copyInto(pending, size, offset, offset + length)
        size += length
    }

    suspend fun flush() {
        if (size > 0) sink.write(pending, 0, size)
        size = 0
    }
}
