@file:JvmName("Main")

package consumer

import dev.berth.HttpClient
import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.transport.Dns
import kotlinx.coroutines.runBlocking
import java.net.InetAddress
import kotlin.io.path.Path

/**
 * Uses every feature of Berth as a Kotlin program would, and prints nothing unless a check fails. Takes the server's
 * folder and the codings that Berth should offer, and writes its files in the working directory.
 */
fun main(args: Array<String>): Unit = runBlocking {
    val site = Site(Path(args[0]))
    val client = newClient(site)
    client.use {
        checkTransports(client, site)
        checkPolicies(client, site)
        checkCodings(client, site, args.drop(1))
        checkUploads(client, site)
        checkJson(client, site)
        checkStreams(client, site)
        checkStoredFiles(client, site)
        checkEndings(client, site)
    }
    expectFailure(HttpException.Kind.CLOSED) { client.get("${site.http}/plain") }
}

private fun newClient(site: Site) = HttpClient {
    dns = Dns { listOf(InetAddress.getByName("127.0.0.1")) }
    proxy = DIRECT
    cookieJar = MemoryCookieJar()
    tls { trust(site.certificate) }
    // A call that kept its slot would hold up the next one.
    slotsPerHost = 1
}
