@file:JvmName("Main")

package consumer

import dev.berth.HttpClient
import dev.berth.cookie.MemoryCookieJar
import dev.berth.download.download
import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.transport.Dns
import kotlinx.coroutines.runBlocking
import java.net.InetAddress
import kotlin.io.path.Path
import kotlin.io.path.readText
import kotlin.time.Duration.Companion.milliseconds

/**
 * Uses Berth as a Kotlin program would, and prints nothing unless a check fails. Takes the server's port, a file to
 * download to, and the codings that Berth should offer.
 */
fun main(args: Array<String>): Unit = runBlocking {
    val site = "http://www.berth.test:${args[0]}"
    val file = Path(args[1])

    newClient().use { client ->
        expect("hello", client.get("$site/plain").text())
        expect(args.drop(2).joinToString(), client.get("$site/header?Accept-Encoding").text())
        expect("hello", client.get("$site/gzip").text())

        val boat = Boat("Tern", 9)
        expect(boat, client.post("$site/json") { json(boat) }.json<Boat>())

        // A cookie for a parent domain makes Berth read the public suffix list.
        client.get("$site/login")
        expect("id=7", client.get("$site/header?Cookie").text())

        client.download("$site/plain", file)
        expect("hello", file.readText())

        val failure = runCatching { client.get("$site/silent") { timeout = 100.milliseconds } }.exceptionOrNull()
        expect(HttpException.Kind.TIMEOUT, (failure as HttpException).kind)
    }
}

private fun newClient() = HttpClient {
    dns = Dns { listOf(InetAddress.getLoopbackAddress()) }
    proxy = DIRECT
    cookieJar = MemoryCookieJar()
}

private fun expect(expected: Any, actual: Any) = check(expected == actual) { "Expected $expected, but got $actual" }
