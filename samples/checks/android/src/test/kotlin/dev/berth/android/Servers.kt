package dev.berth.android

import dev.berth.testing.ScriptedServer

/** Holds `/stall` until the client leaves, and answers all else with `data: hi`, as a stream of events. */
fun stallingServer(): ScriptedServer = ScriptedServer.answering { request ->
    if (request.target == "/stall") awaitEof() else respond(200, "data: hi\n\n", "Content-Type: text/event-stream")
}
