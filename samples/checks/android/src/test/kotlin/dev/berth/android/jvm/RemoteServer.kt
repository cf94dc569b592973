package dev.berth.android.jvm

import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import org.eclipse.jetty.server.Server
import org.eclipse.jetty.server.ServerConnector
import org.eclipse.jetty.websocket.api.Callback
import org.eclipse.jetty.websocket.api.Session
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler
import java.net.InetSocketAddress
import java.nio.file.Path

/** Jetty in another JVM, where Robolectric and Android's configuration have not changed the security providers. */
object RemoteServer {
    private val process = ProcessBuilder(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-XX:TieredStopAtLevel=1",
        "-cp",
        System.getProperty("java.class.path"),
        ServerProgram::class.java.name,
    ).redirectError(ProcessBuilder.Redirect.INHERIT).start()

    private val output = process.inputReader()
    private val tlsPort = nextLine()
    private val echoPort = nextLine()

    /** The authority that issued the server's certificate. */
    val rootPem: String = generateSequence { nextLine().ifEmpty { null } }.joinToString("\n")

    /** The routes of [JettyServer], by HTTP/2 or HTTP/1.1. */
    fun tlsUrl(path: String = "/", host: String = "localhost"): String = "https://$host:$tlsPort$path"

    /** A WebSocket that returns each text. */
    fun echoUrl(host: String = "localhost"): String = "ws://$host:$echoPort/"

    private fun nextLine(): String = checkNotNull(output.readLine()) { "The server did not start" }
}

/** Prints its ports and its root, and serves until its input ends, as it does with the tests' JVM. */
object ServerProgram {
    @JvmStatic
    fun main(args: Array<String>) {
        val identity = TestCa.DEFAULT.issue("localhost", "*.berth.test")
        JettyServer(ServerTls(identity, alpn = listOf("h2", "http/1.1"))).use { jetty ->
            val echo = Server(InetSocketAddress(IPV4_LOOPBACK, 0))
            echo.handler = WebSocketUpgradeHandler.from(echo) { it.addMapping("/") { _, _, _ -> Echo() } }
            echo.start()
            println(jetty.tlsPort)
            println((echo.connectors.single() as ServerConnector).localPort)
            println(TestCa.DEFAULT.certificatePem)
            System.`in`.readAllBytes()
            echo.stop()
        }
    }

    class Echo : Session.Listener.AbstractAutoDemanding() {
        override fun onWebSocketText(message: String) = session.sendText(message, Callback.NOOP)
    }
}
