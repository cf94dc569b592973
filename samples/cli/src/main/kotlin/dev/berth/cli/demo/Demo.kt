package dev.berth.cli.demo

import dev.berth.HttpClient
import dev.berth.cli.io.Console
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.futures.FutureClient
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeout
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds
import kotlin.time.measureTimedValue

/** Plays each scene against a server of its own, and prints what was measured. */
internal fun runDemo(console: Console) = runBlocking {
    // The JDK's server writes head and body apart, which Nagle's algorithm would hold up for 40 ms.
    System.setProperty("sun.net.httpserver.nodelay", "true")
    suspend fun scene(title: String, play: suspend (DemoServer) -> List<String>) {
        console.print("\n$title\n")
        DemoServer().use { play(it) }.forEach { console.print("  $it\n") }
    }
    console.print("Berth, making real calls to a server on 127.0.0.1\n")
    scene("Reuse: three calls, one after another", ::reuse)
    scene("Slots: 12 calls at once, each 100 ms long, with slotsPerHost = 3", ::slots)
    scene("Reaper: one call, then nothing, with maxIdleTime = 300 ms", ::reaper)
    scene("Timeout: a 5 s answer, with timeout = 200 ms", ::timeout)
    scene("Java: the same engine behind a CompletableFuture") { future(it) }
}

private suspend fun reuse(server: DemoServer) = HttpClient().use { client ->
    List(3) { index ->
        val (response, time) = measureTimedValue { client.get(server.url) }
        val connection = if (response.transfer.isConnectionReused) "reused" else "new"
        "call ${index + 1}: ${response.status} on a $connection connection in ${millis(time)}"
    } + "connections that the server saw: ${server.connections}"
}

private suspend fun slots(server: DemoServer) = HttpClient { slotsPerHost = 3 }.use { client ->
    coroutineScope {
        val calls = List(12) { async(start = CoroutineStart.UNDISPATCHED) { client.get("${server.url}/wait/100") } }
        val usage = client.snapshot()[server.url]
        val (responses, time) = measureTimedValue { calls.awaitAll() }
        listOf(
            "the pool at the start: $usage",
            "${responses.count { it.isSuccess }} calls succeeded in ${millis(time)}",
            "the server saw at most ${server.mostAtOnce} at once, on ${server.connections} connections",
        )
    }
}

private suspend fun reaper(server: DemoServer): List<String> {
    val closing = CompletableDeferred<CallEvent>()
    return HttpClient {
        maxIdleTime = 300.milliseconds
        listeners += CallListener { if (it.type == CallEvent.Type.CONNECTION_CLOSED) closing.complete(it) }
    }.use { client ->
        client.get(server.url)
        val usage = client.snapshot()[server.url]
        val (event, time) = measureTimedValue { withTimeout(10.seconds) { closing.await() } }
        listOf("the pool after the call: $usage", "${millis(time)} later it closed connection ${event.detail}")
    }
}

private suspend fun timeout(server: DemoServer) = HttpClient { slotsPerHost = 1 }.use { client ->
    val (result, time) = measureTimedValue {
        runCatching { client.get("${server.url}/wait/5000") { timeout = 200.milliseconds } }
    }
    listOf(
        "after ${millis(time)}: ${result.fold({ it.statusLine }, { it.message })}",
        "the next call gets the only slot: ${client.get(server.url).statusLine}",
    )
}

private fun future(server: DemoServer) = FutureClient.builder().build().use { client ->
    val call = client.get("${server.url}/wait/100").thenApply { "${it.status} \"${it.text()}\"" }
    val state = if (call.isDone) "done" else "pending"
    val (answer, time) = measureTimedValue { call.join() }
    listOf("get() returned a future that was $state", "join() gave $answer after ${millis(time)}")
}

private fun millis(time: Duration) = "${time.inWholeMilliseconds} ms"
