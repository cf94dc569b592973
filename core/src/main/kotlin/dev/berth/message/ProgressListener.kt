package dev.berth.message

/** Follows a body as it travels. It runs inside the engine, so it must not block. What it throws is ignored. */
public fun interface ProgressListener {
    /**
     * [bytes] of the body have been written or read so far, of [total] if that is known. Both count the body as it is
     * on the wire, so compressed. A redirect or resend counts from zero again.
     */
    public fun onProgress(bytes: Long, total: Long?)
}

internal fun ProgressListener.tell(bytes: Long, total: Long?) {
    runCatching { onProgress(bytes, total) }
}
