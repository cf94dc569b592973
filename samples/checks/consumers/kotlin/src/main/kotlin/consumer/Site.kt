package consumer

import java.nio.file.Path
import kotlin.io.path.readText

/** The ways to reach the server, read from the folder in which it left them. */
class Site(folder: Path) {
    val http = "http://www.berth.test:${folder.resolve("http-port").readText()}"
    val https = "https://www.berth.test:${folder.resolve("https-port").readText()}"
    val certificate: Path = folder.resolve("certificate.pem")
    val socket: Path = folder.resolve("socket")
}
