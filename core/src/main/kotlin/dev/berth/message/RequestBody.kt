@file:JvmName("RequestBodies")

package dev.berth.message

import dev.berth.internal.body.Content
import dev.berth.internal.body.WriterBody
import dev.berth.internal.http.requireFieldValue
import dev.berth.internal.platform.KEPT_FOR_COMPATIBILITY
import dev.berth.internal.settings.CallOptions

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

    /** The size in bytes. Null if only sending will tell, as for a file, a multipart body or JSON not yet encoded. */
    public open val length: Long? get() = bytes?.size?.toLong()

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

/** Writes the body to [sink], as an interceptor that signs requests needs. This uses up one that is not replayable. */
public suspend fun RequestBody.writeTo(sink: ByteSink): Unit = open().writer.writeTo(sink)

@PublishedApi
@Deprecated(KEPT_FOR_COMPATIBILITY)
internal fun writerBody(writer: BodyWriter, contentType: String?, length: Long?, replayable: Boolean): RequestBody =
    WriterBody(writer, contentType, length, replayable)
