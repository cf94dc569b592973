package dev.berth

import com.sun.management.UnixOperatingSystemMXBean
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.plus
import kotlinx.coroutines.withTimeoutOrNull
import org.eclipse.jetty.io.Content
import java.io.OutputStream
import java.lang.management.ManagementFactory
import java.net.Socket
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger
import kotlin.concurrent.thread
import kotlin.random.Random
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.nanoseconds

private const val CALLS = 4000
private const val CALLERS = 24
private const val SLOTS = 16

/** What the server answers to call [number]: it names the call, and every 50th is large. */
private fun answerTo(number: Int) = "$number,".repeat(if (number % 50 == 0) 20_000 else 1 + number % 40)

/** Passes a connection on to [port], and after a seeded number of bytes resets, cuts, stalls or drips. */
private fun Peer.relayBadly(port: Int): Unit = Socket(IPV4_LOOPBACK, port).use { upstream ->
    val random = Random(index)
    upstream.tcpNoDelay = true
    thread(isDaemon = true) { upstream.use { runCatching { input.transferTo(it.getOutputStream()) } } }
    val fromServer = upstream.getInputStream()
    val block = ByteArray(16 shl 10)
    var budget = random.nextInt(400_000)
    while (budget > 0) {
        val count = fromServer.read(block, 0, minOf(block.size, budget))
        if (count < 0) return
        output.write(block, 0, count)
        budget -= count
    }
    when (random.nextInt(4)) {
        0 -> reset()
        1 -> close()
        2 -> fromServer.transferTo(OutputStream.nullOutputStream())
        else -> drip(fromServer.readNBytes(20).toString(Charsets.ISO_8859_1)).also { fromServer.transferTo(output) }
    }
}

/** Makes call [number] in a seeded manner, and says how it ended. Any other ending fails the test. */
private suspend fun HttpClient.soakCall(base: String, number: Int): String {
    val random = Random(number)
    val request = Request("$base/$number", if (random.nextInt(4) == 0) "POST" else "GET") {
        if (method == "POST") if (random.nextBoolean()) body("x") else body(replayable = true) { it.write("x") }
        timeout = if (random.nextInt(60) == 0) random.nextLong(1, 3_000_000).nanoseconds else 500.milliseconds
    }
    val patience = if (random.nextInt(60) == 0) random.nextLong(1, 4).milliseconds else Duration.INFINITE
    return try {
        val text = withTimeoutOrNull(patience) {
            if (random.nextBoolean()) send(request).text() else stream(request) { it.body.text() }
        }
        text?.let { "answered".also { _ -> (text == answerTo(number)) shouldBe true } } ?: "cancelled"
    } catch (failure: HttpException) {
        failure.kind.name
    }
}

class SoakSpec :
    FunSpec({
        test("under faults, each call gets its own answer or our error, no POST comes twice, and nothing is left") {
            val system = ManagementFactory.getOperatingSystemMXBean() as UnixOperatingSystemMXBean
            val posts = ConcurrentHashMap<Int, Int>()
            val endings = ConcurrentHashMap<String, Int>()
            JettyServer(ServerTls.HTTP_2) { request, response, callback ->
                val number = request.httpURI.path.drop(1).toInt()
                if (request.method == "POST") posts.merge(number, 1, Int::plus)
                Content.Source.consumeAll(request)
                Content.Sink.write(response, true, answerTo(number), callback)
                true
            }.use { jetty ->
                val plain = ScriptedServer { relayBadly(jetty.port) }
                ScriptedServer { relayBadly(jetty.tlsPort) }.use { secure ->
                    plain.serving({ slotsPerHost = SLOTS }) { client ->
                        val ways = listOf(
                            client to url(""),
                            client.derive { pipelineDepth = 4 } to url(""),
                            client.derive { maxVersion = HttpVersion.HTTP_1_1 } to "https://127.0.0.1:${secure.port}",
                            client to "https://127.0.0.1:${secure.port}",
                        )
                        ways.forEach { (way, base) -> way.soakCall(base, 1_000_000_001) }
                        val descriptors = system.openFileDescriptorCount
                        val next = AtomicInteger()
                        suspend fun keepCalling() {
                            for (number in generateSequence { next.getAndIncrement().takeIf { it < CALLS } }) {
                                val (way, base) = ways[number % ways.size]
                                endings.merge(way.soakCall(base, number), 1, Int::plus)
                                client.snapshot().values.filter { it.active > SLOTS }.shouldBeEmpty()
                            }
                        }
                        coroutineScope { repeat(CALLERS) { launch { keepCalling() } } }
                        client.evictAll()
                        awaitAllClosed()
                        secure.awaitAllClosed()
                        awaitThat("descriptors are back") { system.openFileDescriptorCount <= descriptors }
                    }
                }
            }
            withClue(endings) {
                posts.filterKeys { it < CALLS }.filterValues { it > 1 } shouldBe emptyMap()
                endings.getValue("answered") shouldBeGreaterThan CALLS / 4
                endings.keys - setOf("answered", "cancelled", "TIMEOUT", "CONNECTION_LOST", "TLS") shouldBe emptySet()
            }
        }
    })
