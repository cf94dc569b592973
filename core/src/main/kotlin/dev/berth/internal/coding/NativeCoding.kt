package dev.berth.internal.coding

import dev.berth.coding.Decoder
import kotlinx.coroutines.Job
import java.nio.ByteBuffer
import kotlin.concurrent.thread

/** A coding that the optional [library] decodes, if its class [marker] is there and its native code loads. */
internal class NativeCoding(
    val name: String,
    private val library: String,
    marker: String,
    private val open: () -> Decoder,
) {
    private val isPresent = runCatching { Class.forName(marker, false, javaClass.classLoader) }.isSuccess
    private val loading = Job()
    private var hasStarted = false

    @Volatile
    private var failure: Throwable? = null

    val isSettled: Boolean get() = !isPresent || loading.isCompleted
    val isUsable: Boolean get() = loading.isCompleted && failure == null

    /** Loading unpacks a file, so it has a thread of its own, which ends when that is done. */
    @Synchronized
    fun startLoading() {
        if (!isPresent || hasStarted) return
        thread(isDaemon = true, name = "berth-load-$name") {
            failure = runCatching { probe() }.exceptionOrNull()
            loading.complete()
        }
        hasStarted = true
    }

    suspend fun awaitLoading() {
        if (isPresent) loading.join()
    }

    /** Only once this [isSettled]. */
    fun newDecoder(): Decoder = when {
        isUsable -> open()
        isPresent -> throw undecodable(name, "needs $library, which did not load ($failure)", failure)
        else -> throw undecodable(name, "needs $library on the class path")
    }

    /** Decoding nothing also finds out a version of the library that lacks what is needed. */
    private fun probe() = open().use { it.decode(ByteBuffer.allocate(0), ByteBuffer.allocate(1)) }

    companion object {
        val ALL: List<NativeCoding> = listOf(
            NativeCoding("br", "brotli4j", "com.aayushatharva.brotli4j.Brotli4jLoader") { BrotliDecoder() },
            NativeCoding("zstd", "zstd-jni", "com.github.luben.zstd.ZstdDecompressCtx") { ZstdDecoder() },
        )
    }
}
