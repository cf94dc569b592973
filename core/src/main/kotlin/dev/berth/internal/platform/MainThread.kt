package dev.berth.internal.platform

private val mainThread: Any? = runCatching {
    val looper = Class.forName("android.os.Looper")
    looper.getMethod("getThread").invoke(looper.getMethod("getMainLooper").invoke(null))
}.getOrNull()

/** Android forbids even non-blocking I/O on its main thread, and closes a channel that an interrupted thread uses. */
internal fun mayTouchSocketsHere(): Boolean = Thread.currentThread().let { it !== mainThread && !it.isInterrupted }
