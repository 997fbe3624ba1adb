//! The methods of `DicegridService`.

use crate::worker::CallKind;
use dicegrid_proto::v1::dicegrid_service_server::SERVICE_NAME;

/// One method of the service.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub name: &'static str,
    /// The kind of job that it runs on a worker, or `None` if it needs no worker.
    pub job: Option<CallKind>,
}

const METHODS: [(&str, Option<CallKind>); 8] = [
    ("Pack", Some(CallKind::Pack)),
    ("PackStream", Some(CallKind::PackStream)),
    ("Export", Some(CallKind::Export)),
    ("Recut", Some(CallKind::Recut)),
    ("Check", Some(CallKind::Check)),
    ("Inspect", Some(CallKind::Inspect)),
    ("ListObjectives", None),
    (Method::SERVER_INFO, None),
];

impl Method {
    pub const SERVER_INFO: &str = "GetServerInfo";

    pub fn names() -> impl Iterator<Item = &'static str> {
        METHODS.into_iter().map(|(name, _)| name)
    }

    /// Finds the method for a request's path, such as `/dicegrid.v1.DicegridService/Pack`.
    pub fn at(path: &str) -> Option<Self> {
        let (service, wanted) = path.strip_prefix('/')?.split_once('/')?;
        let (name, job) = METHODS.into_iter().find(|&(name, _)| name == wanted)?;
        (service == SERVICE_NAME).then_some(Self { name, job })
    }

    /// Returns whether the method answers with a stream of messages.
    pub fn streams_answers(self) -> bool {
        self.job.is_some_and(CallKind::streams_answers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use prost::Message;

    #[test]
    fn every_method_of_the_proto_file_is_served() {
        let files = prost_types::FileDescriptorSet::decode(dicegrid_proto::DESCRIPTORS).unwrap();
        let declared = &files.file[0].service[0].method;
        assert_eq!(declared.len(), METHODS.len());
        for method in declared {
            let served = Method::at(&format!("/{SERVICE_NAME}/{}", method.name())).unwrap();
            assert_eq!(served.streams_answers(), method.server_streaming());
        }
    }
}
