package dev.berth.internal.body

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.inCallersContext
import dev.berth.message.BodyWriter
import dev.berth.message.RequestBody
import dev.berth.message.writeTo

/** One sending of a body; [length] is null if it is not known beforehand. */
internal class Content(val length: Long?, val writer: BodyWriter)

internal class BytesBody(override val bytes: ByteArray, contentType: String?) : RequestBody(contentType) {
    override suspend fun open() = Content(bytes.size.toLong()) { it.write(bytes) }
}

internal class WriterBody(
    private val writer: BodyWriter,
    contentType: String?,
    length: Long?,
    override val isReplayable: Boolean,
) : RequestBody(contentType) {
    override val length = length?.requireAtLeast(0, "length")

    override suspend fun open() = Content(length) { sink -> inCallersContext { writer.writeTo(sink) } }
}
