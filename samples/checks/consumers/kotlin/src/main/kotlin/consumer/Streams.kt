package consumer

import dev.berth.HttpClient
import dev.berth.sse.events
import dev.berth.websocket.webSocket
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList

/** What is read while the server keeps it open: a body, server-sent events and a WebSocket. */
suspend fun checkStreams(client: HttpClient, site: Site) {
    for (origin in listOf(site.http, site.https)) {
        expect("first", client.stream("$origin/endless") { it.body.lines().first() })
        expect(listOf("ebb", "flood"), client.events("$origin/events").take(2).map { it.data }.toList())
        checkWebSocket(client, "${origin.replaceFirst("http", "ws")}/socket")
    }
}

private suspend fun checkWebSocket(client: HttpClient, url: String) = client.webSocket(url, { compress = true }) {
    send("ahoy")
    expect("ahoy", receive()?.text())
    send(byteArrayOf(1, 2))
    expect(listOf<Byte>(1, 2), receive()?.bytes()?.toList())
    close(1000, "done")
    expect(1000, closeStatus?.code)
}
