@file:JvmName("RequestBodies")

package dev.berth.message

import dev.berth.internal.body.copyBlocks
import dev.berth.internal.http.requireFieldValue
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.inCallersContext
import dev.berth.internal.threads.onWorker
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.BasicFileAttributes

/** What a request carries. The functions of [Request.Builder] make one. */
public abstract class RequestBody internal constructor(
    /** Sent as `Content-Type`, unless the request sets that header. */
    public val contentType: String?,
) {
    init {
        contentType?.let { requireFieldValue("Content-Type", it) }
    }

    /** Whether the body can be sent more than once. */
    public open val isReplayable: Boolean get() = true

    /** The whole body, if it is in memory. */
    @get:JvmSynthetic
    internal open val bytes: ByteArray? get() = null

    @get:JvmSynthetic
    internal open val isInMemory: Boolean get() = bytes != null

    /** This body as it is under a call's settings. */
    @JvmSynthetic
    internal open fun under(options: CallOptions): RequestBody = this

    /** Readies the body for one sending. */
    @JvmSynthetic
    internal abstract suspend fun open(): Content

    /** Called when a call that had this body ends, whether or not it was sent. Must not block. */
    @JvmSynthetic
    internal open fun release() = Unit
}

/** One sending of a body; [length] is null if it is not known beforehand. */
internal class Content(val length: Long?, val writer: BodyWriter)

/** Writes the body to [sink], as an interceptor that signs requests needs. This uses up one that is not replayable. */
public suspend fun RequestBody.writeTo(sink: ByteSink): Unit = open().writer.writeTo(sink)

/** Published for the Java module, which cannot call the builder's function for this: that one is hidden from Java. */
@PublishedApi
internal fun writerBody(writer: BodyWriter, contentType: String?, length: Long?, replayable: Boolean): RequestBody =
    WriterBody(writer, contentType, length?.requireAtLeast(0, "length"), replayable)

internal class BytesBody(override val bytes: ByteArray, contentType: String?) : RequestBody(contentType) {
    override suspend fun open() = Content(bytes.size.toLong()) { it.write(bytes) }
}

internal class WriterBody(
    private val writer: BodyWriter,
    contentType: String?,
    private val length: Long?,
    override val isReplayable: Boolean,
) : RequestBody(contentType) {
    override suspend fun open() = Content(length) { sink -> inCallersContext { writer.writeTo(sink) } }
}

internal class FileBody(private val file: Path, contentType: String?) : RequestBody(contentType) {
    /** A pipe or device has no size, and gives its bytes only once. */
    @Volatile
    override var isReplayable: Boolean = true
        private set

    override suspend fun open(): Content {
        val attributes = onWorker { Files.readAttributes(file, BasicFileAttributes::class.java) }
        if (attributes.isDirectory) throw IOException("$file is a directory")
        isReplayable = attributes.isRegularFile
        val size = attributes.size().takeIf { attributes.isRegularFile }
        return Content(size) { sink ->
            onWorker {
                Files.newInputStream(file).use {
                    copyBlocks(it, size, sink, "$file changed size while it was being sent")
                }
            }
        }
    }
}

/** The unit in which bodies move. */
internal const val BLOCK_SIZE: Int = 64 shl 10
