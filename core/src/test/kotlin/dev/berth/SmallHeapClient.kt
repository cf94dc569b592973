package dev.berth

import dev.berth.message.HttpException
import dev.berth.sse.events
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.websocket.webSocket
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeout
import java.io.File
import java.util.concurrent.TimeUnit

/** A client with the default limits, in a JVM of its own that has 128 MiB of heap and dies if that is too little. */
internal class SmallHeapClient : AutoCloseable {
    enum class Use { HTTP1, HTTP2, EVENTS, WEB_SOCKET }

    private val process = ProcessBuilder(
        File(System.getProperty("java.home"), "bin/java").path,
        "-Xmx128m",
        "-XX:+ExitOnOutOfMemoryError",
        "-cp",
        System.getProperty("java.class.path"),
        Child::class.java.name,
    ).redirectError(ProcessBuilder.Redirect.DISCARD).start()
    private val orders = process.outputWriter()
    private val outcomes = process.inputReader()

    /** How the call ended: for an error of ours, its kind and message. */
    fun call(use: Use, url: String): String {
        orders.append("$use $url\n").flush()
        return outcomes.readLine() ?: "The JVM has died"
    }

    override fun close() {
        process.destroyForcibly().waitFor(PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
    }

    object Child {
        @JvmStatic
        fun main(arguments: Array<String>) = HttpClient().use { client ->
            for ((use, url) in generateSequence(::readlnOrNull).map { it.split(' ') }) {
                val failure = runCatching {
                    runBlocking { withTimeout(3 * PATIENCE_MILLIS) { client.perform(Use.valueOf(use), url) } }
                }.exceptionOrNull()
                println(if (failure is HttpException) "${failure.kind}: ${failure.message}" else "Ended with $failure")
            }
        }

        private suspend fun HttpClient.perform(use: Use, url: String) {
            when (use) {
                Use.HTTP1 -> get(url)
                Use.HTTP2 -> get(url) { http2PriorKnowledge = true }
                Use.EVENTS -> events(url).collect()
                Use.WEB_SOCKET -> webSocket(url) { messages.collect() }
            }
        }
    }
}
