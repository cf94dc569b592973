package consumer

import kotlinx.serialization.Serializable

@Serializable
data class Boat(val name: String, val metres: Int)
