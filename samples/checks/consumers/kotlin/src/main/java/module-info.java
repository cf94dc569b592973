module consumer {
    requires dev.berth;
    requires kotlinx.coroutines.core;
    requires kotlinx.serialization.json;
}
