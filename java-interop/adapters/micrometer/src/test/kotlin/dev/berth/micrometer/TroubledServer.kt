package dev.berth.micrometer

import dev.berth.testing.ScriptedServer
import java.util.concurrent.atomic.AtomicInteger

/** A server whose paths say how it answers. Those that end in `-once` answer well the second time. */
fun troubledServer(): ScriptedServer {
    val visits = AtomicInteger()
    return ScriptedServer.answering { request ->
        val path = request.target.substringBefore('?')
        when (path.takeUnless { it.endsWith("-once") && visits.getAndIncrement() > 0 }?.removeSuffix("-once")) {
            "/redirect" -> respond(302, "moved", "Location: /ok?code=secret")
            "/busy" -> respond(503, "busy")
            "/missing" -> respond(404, "missing")
            "/silent" -> awaitEof()
            "/reset" -> reset()
            "/half" -> send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nha").also { awaitEof() }
            "/cut" -> send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nha").also { closeWithoutNotify() }
            "/events" -> respond(200, "retry: 1\ndata: a\n\n", "Content-Type: text/event-stream")
            else -> respond(200, "ok")
        }
    }
}
