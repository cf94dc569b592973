package dev.berth.recipes.routes

import dev.berth.HttpClient
import java.net.InetAddress
import java.net.StandardSocketOptions
import java.nio.file.Path

suspend fun daemonVersion(client: HttpClient, socketFile: Path): String =
    client.get("http://localhost/version") { unixSocket = socketFile }.text()

fun toCanary(client: HttpClient, from: InetAddress, host: String, port: Int): HttpClient = client.derive {
    localAddress = from
    socketOption(StandardSocketOptions.SO_KEEPALIVE, true)
    connectTo("shop.test", 80, host, port)
}
